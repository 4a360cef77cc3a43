"""Stored background work: rows in the database, claimed with a lease."""
