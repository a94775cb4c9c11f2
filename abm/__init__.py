"""The people: vessels, their choices and accounts, management, the Mesa model and ensembles."""
