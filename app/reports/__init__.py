"""Watching forecasts being revised."""
