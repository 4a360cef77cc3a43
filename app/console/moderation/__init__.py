"""Listing, releasing, excluding, exporting and anonymising responses."""
