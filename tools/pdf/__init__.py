"""The book as one PDF. Usage: python -m tools.pdf."""
