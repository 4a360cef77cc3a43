"""The table of changes, from which everything that is derived learns that it is out of date."""
