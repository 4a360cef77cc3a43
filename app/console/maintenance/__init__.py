"""Backing up, restoring, moving and verifying the database."""
