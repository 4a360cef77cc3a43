"""The four models of sags."""
