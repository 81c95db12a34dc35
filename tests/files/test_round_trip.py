"""A table written in a random dialect is read back as it was, and no file crashes the reader."""

import csv
import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st
from scipy import stats

import auctionbook as ab
from auctionbook.files import read

ids = st.sampled_from(["007", "7", "NA", "null", "1.50", "1,5", "A;1", 'Lot "B"', "Peña", "1e5"])
rows = st.lists(
    st.tuples(ids, ids, st.none() | st.integers(-(10**5), 10**11), st.integers(0, 999)),
    min_size=1,
    max_size=8,
)
dialects = st.fixed_dictionaries(
    {
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "end": st.sampled_from(["\n", "\r\n", "\r"]),
        "delimiter": st.sampled_from(",;\t"),
        "declared": st.booleans(),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "decimal": st.sampled_from(".,"),
        "thousands": st.sampled_from(["", "other", " ", "\xa0", "\u202f"]),
        "money": st.sampled_from(["{}", "${}", "{} €", "£ {}", "{}\xa0EUR"]),
        "titles": st.lists(
            st.sampled_from([[], ["Bids, spring; 2024"], ["Lot:", "7"]]), max_size=3
        ),
        "headers": st.tuples(
            st.sampled_from(["auction", " Auction ID", "LOT "]),
            st.sampled_from(["bidder", "Company"]),
            st.sampled_from(["bid", "Bid  Amount", "BID ($)"]),
            st.just("size"),
        ),
        "order": st.permutations(range(4)),
        "gap": st.none() | st.integers(0, 4),
        "spaced": st.booleans(),
    }
)


def spell(cents, dialect):
    if cents is None:
        return ""
    decimal, thousands = dialect["decimal"], dialect["thousands"]
    if thousands == "other":
        thousands = "," if decimal == "." else "."
    if dialect["encoding"] == "cp1252":  # which has no narrow space
        thousands = thousands.replace("\u202f", "\xa0")
    digits = f"{cents / 100:,.2f}".translate({ord(","): thousands, ord("."): decimal})
    return dialect["money"].format(digits)


def write(table, dialect):
    text = io.StringIO()
    if dialect["declared"]:
        text.write(f"sep={dialect['delimiter']}{dialect['end']}")
    writer = csv.writer(
        text,
        delimiter=dialect["delimiter"],
        lineterminator=dialect["end"],
        quoting=dialect["quoting"],
    )
    writer.writerows(dialect["titles"])
    for row in [dialect["headers"], *((a, b, spell(c, dialect), d) for a, b, c, d in table)]:
        cells = [row[i] for i in dialect["order"]]
        if dialect["gap"] is not None:
            cells.insert(dialect["gap"], "")
        writer.writerows([cells, []] if dialect["spaced"] else [cells])
    return text.getvalue().encode(dialect["encoding"])


def read_bytes(content, kind):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "table.csv")).write_bytes(content)
        return read(path, kind)


@seed(1)
@settings(max_examples=150, deadline=None, database=None)
@given(rows, dialects)
def test_a_table_in_a_random_dialect_is_read_back(table, dialect):
    right = pd.DataFrame(
        [(a, b, np.nan if c is None else c / 100, d) for a, b, c, d in table],
        columns=["auction", "bidder", "bid", "size"],
    )
    found = read_bytes(write(table, dialect), "bids").table
    pd.testing.assert_frame_equal(found, right.iloc[:, dialect["order"]], check_exact=True)


PIECES = [*',,;\t\n\n\r"".-($%é\0 0127', "bid", "lot", "price", "bidders", "Total", "NA", "sep="]


@seed(2)
@settings(max_examples=200, deadline=None, database=None)
@given(
    st.sampled_from(["", "lot,bid\n", "lot;bid;x\n1;", "price,bidders\n", "student\n"]),
    st.lists(st.sampled_from(PIECES), max_size=20),
    st.sampled_from(["utf-8", "cp1252", "utf-16"]),
)
def test_any_text_gives_a_table_or_a_data_error(start, pieces, encoding):
    kind = "roster" if start == "student\n" else "auto"
    try:
        reading = read_bytes((start + "".join(pieces)).encode(encoding), kind)
    except ab.DataError:
        return
    assert len(reading.table) == len(reading.file_rows) > 0


@pytest.mark.parametrize("simulate", ["first_price", "dutch"])
def test_our_own_simulated_tables_come_back_to_the_last_digit(tmp_path, simulate):
    bids = getattr(ab.simulate, simulate)(stats.beta(2, 5), n_bidders=3, n_auctions=50, rng=1)
    bids.to_csv(path := tmp_path / "bids.csv", index=False)
    right = bids.astype({name: str for name in ("auction", "bidder") if name in bids})
    pd.testing.assert_frame_equal(ab.read_bids(path), right, check_exact=True)
