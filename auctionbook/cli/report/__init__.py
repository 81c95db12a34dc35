"""`auctionbook report`: from a file of bids to a page that explains them."""
