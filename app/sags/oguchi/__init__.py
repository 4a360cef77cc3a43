"""Which sags congest (Oguchi 1995)."""
