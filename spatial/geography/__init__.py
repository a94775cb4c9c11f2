"""Areas, ports and the distances between them."""
