"""Baselines, and the forecasts revised from them."""
