"""Age-structured fish stocks in areas."""
