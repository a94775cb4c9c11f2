"""Estimation from data: choice models, curves, and tuning to observations."""
