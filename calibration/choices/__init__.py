"""Logit models, fitted by maximum likelihood."""
