"""The public pages: forecasts, plans and advice."""
