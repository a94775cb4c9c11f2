"""What the manager sees of the stocks: reports, the VPA and the forecast."""
