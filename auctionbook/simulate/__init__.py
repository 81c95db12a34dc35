"""Simulated auctions, in tables that keep the true values."""

from auctionbook.simulate.formats import ascending, dutch, first_price, second_price
from auctionbook.simulate.hidden_rivals import unknown_n

__all__ = ["ascending", "dutch", "first_price", "second_price", "unknown_n"]
