"""What-if, and the costs of moving."""
