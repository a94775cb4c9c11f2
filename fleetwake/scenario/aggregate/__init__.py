"""The scenarios of the fleet-level models, checked and made into arrays."""
