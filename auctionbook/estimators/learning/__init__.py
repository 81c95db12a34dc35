"""Values from bidders who best-respond to the bids that they have seen."""
