"""Roads, their interchanges and their local time."""
