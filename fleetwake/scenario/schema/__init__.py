"""Every key of a scenario file. docs/scenario-keys.md is made from these classes."""
