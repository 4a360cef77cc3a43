"""Forecasts from a road's history, their tests on past days, and measured actuals."""
