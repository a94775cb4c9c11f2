"""The checks of docs/validation.md. Each runs as: python -m validation.NAME DATA"""
