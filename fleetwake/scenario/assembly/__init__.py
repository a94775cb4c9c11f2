"""Checks that need the whole scenario, and the making of dense arrays."""
