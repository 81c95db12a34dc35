"""Stages that every estimator of values from bids has in common."""
