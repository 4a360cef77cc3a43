"""Operators' baselines and parameters."""
