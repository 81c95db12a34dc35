"""Print the tables of book/reference/benchmarks.md. Usage: make bench."""

import warnings

import auctionbook as ab
from benchmarks import groups, symmetric

warnings.simplefilter("ignore", ab.ModelWarning)  # a doubtful sample counts like any other
groups.main()
symmetric.main()
