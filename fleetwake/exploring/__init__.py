"""Many versions of a scenario: sweeps over its parameters, and the search for a better closure."""
