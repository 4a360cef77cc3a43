"""The example: Akahane and Katoh's Fig 3 day on the Tomei Expressway."""
