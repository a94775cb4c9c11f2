"""Fleets: their vessels, gear and plans."""
