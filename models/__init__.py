"""Peakshift's mathematics: no web, database, files or clock."""
