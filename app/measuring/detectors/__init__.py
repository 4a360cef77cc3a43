"""Detector files: checking, calibrating, and forecasting from history."""
