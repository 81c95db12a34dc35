"""From a file as people save it to a clean table, with an account of what was done."""

from auctionbook.files.assemble import Reading, read
from auctionbook.files.public import read_bids, read_prices

__all__ = ["Reading", "read", "read_bids", "read_prices"]
