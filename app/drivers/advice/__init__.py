"""Better slots for one driver."""
