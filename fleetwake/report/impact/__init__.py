"""The report of `impact`."""
