"""Readings that come in by themselves: pushed, or fetched on a schedule."""
