"""The package's errors and warnings, reworded for someone at the command line."""

import re
from dataclasses import fields

import numpy as np

from auctionbook.cli.flags import READING, with_flags
from auctionbook.cli.report.models import MODELS
from auctionbook.cli.report.request import Request
from auctionbook.cli.report.source import Source, list_rows

_KEYWORDS = [*READING, *(field.name for field in fields(Request) if field.name != "columns")]
_INDEX = re.compile(r"\(index (\d+(?:, \d+)*)(?:, \.\.\.)?\)")
_LISTED = 5  # a message names no more rows than this
_SIZES = re.compile(r"\b(?:n_bidders|n) = \[([\d, ]+)\]")
_PHRASES = {
    **{model.estimator.__name__: f"--model {name}" for name, model in MODELS.items()},
    "read_prices": "a --model for prices, such as least-squares",
    "read_bids": "a --model for bids, such as first-price",
    "columns=": "--auction, --bid, --price or --n-bidders",
    "heterogeneity='additive'": "--additive",
    "with proxy_bins= or instrument_bins=": "with --n-values",
    "proxy_bins=": "--n-values",
    "Raise n_values": "Raise --n-values",
    "np.log(": "log(",
    "Too few auctions or different bids have": "There are too few auctions with",
    "bids have n_bidders =": "bids come from auctions with n_bidders =",
    "; .flags marks them": "",
    "; .summary() counts them": "",
    "Use .distributions, or add": "Add",
    "Compare others with .shape_test(), or pass family=None": "Try another --family",
    ", and try other values of screened_share=": "",
    "See .lineups, and consider": "Consider",
    "noise: see .bootstrap()": "noise",
    ", or fit_unknown_n without winners_only": "",
}
_PYTHON_ONLY = re.compile(r"(?<![\w.'\"])(?:\.[a-z_]{4,}|pd\.\w+|[a-z_]{2,}=)")


def for_command_line(message: str, source: Source | None = None) -> str:
    """Name flags for keywords and the file's rows for labels; drop advice that needs Python."""
    message = with_flags(message, _KEYWORDS)
    for phrase in sorted(_PHRASES, key=len, reverse=True):
        message = message.replace(phrase, _PHRASES[phrase])
    message = _SIZES.sub(r"\1 bidders", message)
    if source is not None:
        message = _INDEX.sub(lambda found: _rows(found, source), message)
    cause, *rest = re.split(r"(?<=\.) (?=[A-Z.])", message)
    return " ".join([cause, *(line for line in rest if not _PYTHON_ONLY.search(line))])


def _rows(found: re.Match[str], source: Source) -> str:
    positions = np.array(re.findall(r"\d+", found[1]), dtype=int)
    if positions.max() >= len(source.unusable):  # then the words were a user's own
        return found[0]
    some = "such as " if len(positions) >= _LISTED else ""
    return f"({some}row{'s' * (len(positions) > 1)} {list_rows(source, positions)} of the file)"
