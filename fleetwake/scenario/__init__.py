"""From a scenario file to the arrays of the engine."""
