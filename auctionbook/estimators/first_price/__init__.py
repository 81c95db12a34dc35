"""Values from the bids in first-price auctions, after Guerre, Perrigne and Vuong."""
