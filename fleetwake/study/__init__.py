"""From a user's own files to a scenario: build it, fit its choices, and calibrate the rest."""
