"""How drivers choose: advice, what-if simulations and learning."""
