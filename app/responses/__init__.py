"""Drivers' plans and choices."""
