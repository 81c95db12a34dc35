"""Checks that turn a DataFrame into arrays. Nothing here opens a file."""
