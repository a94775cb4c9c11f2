"""Where closed-out days go, what they were worth, and what the usual shortcuts would say."""
