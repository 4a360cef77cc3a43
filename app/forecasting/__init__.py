"""The two-way loop: corridors, baselines, responses, incidents, forecasts and scenarios."""
