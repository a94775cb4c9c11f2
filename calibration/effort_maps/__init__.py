"""Forecasts of where effort goes from where it went: their weights, errors and ranges."""
