"""How far a road’s responses are believed, from its past dates. docs/trust.md explains it."""
