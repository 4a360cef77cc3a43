"""What really happened, the forecasts’ scores against it, and the trust that those earn."""
