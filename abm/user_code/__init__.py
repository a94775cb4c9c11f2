"""Terms and rules that users write: each run has its own copy of them."""
