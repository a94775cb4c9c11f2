"""How large a job may be. docs/limits.md lists these."""

MOST_AREAS = 5_000
MOST_REPLICATES = 1_000_000
MOST_SAMPLES = 100_000
"""Of a sweep, or closures of a search."""
