"""Checks that turn a user's table into arrays."""
