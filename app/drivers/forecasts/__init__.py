"""The forecast's public pages."""
