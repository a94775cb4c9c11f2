"""Catch limits, and how they reach the vessels."""
