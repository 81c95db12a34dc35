"""Simulated auctions, in tables that keep the true values."""

from auctionbook.simulate.formats import ascending, dutch, first_price, second_price

__all__ = ["ascending", "dutch", "first_price", "second_price"]
