"""Values from the prices of ascending auctions."""
