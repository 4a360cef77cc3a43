"""Peakshift's mathematics: no web, database, files or clock.

The public names are those in `models.errors` and in each subpackage's `__all__`.
The modules inside a subpackage are private.
"""
