"""Detector files of every kind, as readings."""
