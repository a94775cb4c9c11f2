"""Random-utility choices, and what vessels know when they make them."""
