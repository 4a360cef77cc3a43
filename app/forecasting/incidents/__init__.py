"""Drops in capacity, such as incidents and roadworks."""
