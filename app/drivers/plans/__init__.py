"""A driver's way through the pages: plan, compare, result."""
