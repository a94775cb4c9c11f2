"""Regulations, and the manager who sets them."""
