"""From a file as people save it to a clean table, with an account of what was done."""

from auctionbook.tables.reading.assemble import Reading, read
from auctionbook.tables.reading.public import read_bids, read_prices

__all__ = ["Reading", "read", "read_bids", "read_prices"]
