"""The background jobs, as operators see them."""
