"""How far a corridor’s responses are believed, and why."""
