"""A date's travel times from a road's history. docs/history.md explains it."""
