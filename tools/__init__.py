"""Scripts that make the bundled data and the reference pages."""
