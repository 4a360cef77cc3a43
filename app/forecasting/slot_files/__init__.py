"""Files with a row for each time on a corridor, as baselines and actuals have."""
