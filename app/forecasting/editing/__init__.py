"""Creating and changing corridors."""
