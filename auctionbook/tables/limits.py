"""How many coefficients a formula may have, so that a fit needs at most 4 GB and some minutes."""

from dataclasses import dataclass

from auctionbook._errors import DataError

_ALWAYS = 20  # so few coefficients take little more room than the table does


@dataclass(frozen=True)
class Limit:
    """Memory grows with coefficients × auctions, and time with the square of the coefficients."""

    coefficients: int
    cells: int  # coefficients × auctions

    def check(self, option: str, auctions: int, widths: dict[str, int]) -> None:
        """Refuse terms that have too many coefficients between them, beside the intercept."""
        allowed = min(self.coefficients, max(self.cells // auctions, _ALWAYS))
        if (asked := sum(widths.values())) > allowed:
            widest = max(widths, key=widths.__getitem__)
            raise DataError(
                f"{option}= asks for {asked:,} coefficients, of which {widest} has "
                f"{widths[widest]:,}. The limit for {auctions:,} auctions is {allowed:,}, since "
                f"memory and time allow {self.coefficients:,} at most, and {self.cells:,} for "
                "coefficients × auctions. Merge rare levels, use a coarser category or a number "
                "that describes it, or fit parts of the data separately."
            )


# Beside each are the measured bytes for a cell. The libraries map some 1.6 GB before any fit.
LOT_EFFECTS = Limit(5_000, 50_000_000)  # 40
REFITTED = Limit(3_000, 40_000_000)  # 50, for estimators that redraw or decompose the design
SIEVE = Limit(2_000, 30_000_000)  # 40, but it is multiplied out a thousand times or more
KNOWN_SHAPE = Limit(2_500, 30_000_000)  # 77
FREE_SHAPE = Limit(2_000, 16_000_000)  # 133
