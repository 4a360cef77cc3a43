"""Computations that store nothing."""
