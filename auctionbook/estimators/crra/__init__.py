"""Risk aversion from bidders who share a distribution of values, but face different odds."""
