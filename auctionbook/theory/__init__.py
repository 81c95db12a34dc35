"""Auction theory: distributions in, numbers out."""
