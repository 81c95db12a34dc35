"""The utility function, from ascending and sealed-bid auctions, after Lu and Perrigne."""
