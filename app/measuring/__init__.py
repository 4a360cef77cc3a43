"""What really happened, and what follows from it."""
