"""The package's errors and warnings, reworded for someone at the command line."""

import re
from dataclasses import fields

import numpy as np

from auctionbook.cli.flags import QUOTED, READING, with_flags
from auctionbook.cli.report.models import MODELS
from auctionbook.cli.report.request import Request
from auctionbook.cli.report.source import Source, list_rows

WEAK_INSTRUMENT = "The instrument may be too weak"
ALIKE_NUMBERS = "Some numbers of bidders cannot be told apart"
_KEYWORDS = [*READING, *(field.name for field in fields(Request) if field.name != "columns")]
_INDEX = re.compile(r"\(index (\d+(?:, \d+)*)(?:, \.\.\.)?\)")
_LISTED = 5  # a message names no more rows than this
_SIZES = re.compile(r"\b(?:n_bidders|n) = \[([\d, ]+)\]")
_BEFORE_FLAGS = {
    "heterogeneity='additive'": "--additive",
    "or, if the labels are groups, pass rivals='known'": "or, for groups, use --group",
    "covariates='np.log(reserve)'": '--covariates "log(reserve)"',
    ": try .drop_duplicates('auction')": ". For a file of bids, use --bid",
    "proxy_bins=, as in proxy_bins=[3, 4]": "--n-values, as in --n-values 3 4 5",
    "proxy_bins=, and give the number of bidders for each with n_values=": "--n-values",
}
_PHRASES = {
    **{model.estimator.__name__: f"--model {name}" for name, model in MODELS.items()},
    "read_prices": "a --model for prices, such as least-squares",
    "read_bids": "a --model for bids, such as first-price",
    "columns=": "--auction, --bid, --price or --n-bidders",
    "with proxy_bins= or instrument_bins=": "with --n-values",
    "proxy_bins=": "--n-values",
    "Raise n_values": "Raise --n-values",
    "Condition 3 is in doubt": WEAK_INSTRUMENT,
    "Condition 4 is in doubt": ALIKE_NUMBERS,
    "Condition 5 is strained": "The largest of --n-values is too small",
    "Condition 3 fails": "The numbers of bidders cannot be told apart",
    "Condition 3 rests": "the estimate rests",
    " (near-equal eigenvalues)": "",
    "Too few auctions or different bids have": "There are too few auctions with",
    "bids have n_bidders =": "bids come from auctions with n_bidders =",
    "have no value": "have no estimate",
    "Add covariates for it if you can": "Look for a feature of the lots that explains this",
    "If you have none, use": "If there is none, use",
    " If lots differ in spread, pass factors='level_and_spread'. If not, values": " Values",
    "If only winning bids are seen, use fit_dutch": (
        "If it has only winning bids, and counts of bidders, name the amounts with --price"
    ),
    "; .flags marks them": "",
    "; .summary() counts them": "",
    "Use .distributions, or add covariates": "The lots may differ, or a reserve may bind",
    "Compare others with .shape_test(), or pass family=None": "Try another --family",
    ", and try other values of screened_share=": "",
    "See .lineups, and consider": "Consider",
    "noise: see .bootstrap()": "noise",
    ", or fit_unknown_n without winners_only": "",
}
_FOR_PROCUREMENT = {
    "value or cost": "cost",
    "their values": "their costs",
    "recovered values": "recovered costs",
    "Values differ": "Costs differ",
    "markdown": "markup",
}
_PYTHON_ONLY = re.compile(r"(?<![\w.\0])(?:\.[a-z_]{4,}|pd\.\w+|[a-z_]{2,}=)")


def for_command_line(message: str, source: Source | None = None, procurement: bool = False) -> str:
    """Name flags for keywords and the file's rows for labels; drop advice that needs Python."""
    message = with_flags(_replaced(message, _BEFORE_FLAGS), _KEYWORDS)
    # Quotations hold the user's own text, so they are set aside until the rest is reworded.
    quotations: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        quotations.append(_with_header(found, source))
        return f"\0{len(quotations) - 1}\0"

    message = re.sub(QUOTED, set_aside, message.replace("\0", r"\x00"))
    message = _replaced(message, _PHRASES | (_FOR_PROCUREMENT if procurement else {}))
    message = _SIZES.sub(r"\1 bidders", message)
    if source is not None:
        message = _INDEX.sub(lambda found: _rows(found, source), message)
    cause, *rest = re.split(r"(?<=\.) (?=[A-Z.])", message)
    message = " ".join([cause, *(line for line in rest if not _PYTHON_ONLY.search(line))])
    return re.sub(r"\0(\d+)\0", lambda found: quotations[int(found[1])], message)


def _replaced(message: str, phrases: dict[str, str]) -> str:
    for phrase in sorted(phrases, key=len, reverse=True):
        message = message.replace(phrase, phrases[phrase])
    return message


def _with_header(found: re.Match[str], source: Source | None) -> str:
    """Call a column by its header in the file."""
    if source is None or not found.string.endswith("olumn ", 0, found.start()):
        return found[0]
    header = source.reading.headers.get(found[0][1:-1])
    return repr(header) if header else found[0]


def _rows(found: re.Match[str], source: Source) -> str:
    positions = np.array(re.findall(r"\d+", found[1]), dtype=int)
    some = "such as " if len(positions) >= _LISTED else ""
    return f"({some}row{'s' * (len(positions) > 1)} {list_rows(source, positions)} of the file)"
