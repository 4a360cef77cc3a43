"""An operator's own calendar for a corridor: days off, working days and named periods."""
