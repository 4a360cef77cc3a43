"""The example: both directions of the Tomei Expressway."""
