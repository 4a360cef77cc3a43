"""What-if, the costs of moving, and learning from actuals."""
