"""Prices, costs and earnings."""
