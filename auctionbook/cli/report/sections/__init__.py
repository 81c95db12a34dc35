"""The parts of the page. Each turns an analysis into blocks to display."""

from auctionbook.cli.report.sections.assumptions import assumptions, in_python
from auctionbook.cli.report.sections.data import data
from auctionbook.cli.report.sections.estimates import margins, values
from auctionbook.cli.report.sections.fit import restrictions, sensitivity
from auctionbook.cli.report.sections.overview import overview
from auctionbook.cli.report.sections.reserve import reserve

__all__ = [
    "assumptions",
    "data",
    "in_python",
    "margins",
    "overview",
    "reserve",
    "restrictions",
    "sensitivity",
    "values",
]
