"""Tidy tables of results, their comparison and their storage."""
