"""Tables of past fishing effort, as their makers publish them."""
