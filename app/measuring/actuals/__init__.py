"""What really happened, and the forecasts' scores against it."""
