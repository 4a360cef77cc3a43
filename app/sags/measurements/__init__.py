"""Headway matrices, from a table of trajectories or of headways."""
