"""How drivers choose a slot: the costs of moving, and simulated days."""
