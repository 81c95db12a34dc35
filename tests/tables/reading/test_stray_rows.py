"""Totals and notes are reported, and real rows that resemble them are not."""

import pytest

import auctionbook as ab
from auctionbook.tables.reading import read

BIDS = "Lot,Bidder,Bid\n1,A,10\n1,B,12\n{}2,A,7\n{}"
PRICES = "Seller,Price,Bidders\nAnn,10,2\nBo,12,3\nCy,7,2\n"


@pytest.mark.parametrize(
    ("content", "kind", "rows"),
    [
        (BIDS.format("", "Total,,29\n"), "bids", [5]),
        (BIDS.format("", "GRAND TOTAL:,,30\nAverage,,9.7\n"), "bids", [5, 6]),
        (BIDS.format("", ",,29\n"), "bids", [5]),
        (BIDS.format("", ",Total,29\n"), "bids", [5]),
        (BIDS.format("", "Total spent in spring,,29\n"), "bids", [5]),
        (BIDS.format("1 Total,,22\n", "Total for lot 2,,7\n"), "bids", [4, 6]),
        (BIDS.format("1,Subtotal,22\n", "2,Subtotal,7\n"), "bids", [4, 6]),
        (BIDS.format("1,,22\n", "2,,7\n"), "bids", [4, 6]),
        (BIDS.format("Northern lots,,\n", ""), "bids", [4]),
        (BIDS.format("", "Total,,29\n\nSource: the county\n* withdrawn\n"), "bids", [5, 7, 8]),
        ("Lot,Bid\nA1,5\nA1,6\n\nProvisional,\n", "bids", [5]),
        (PRICES + "Total,29,7\n", "prices", [5]),
        (PRICES + ",29,\n", "prices", [5]),
        (PRICES + "Mean,9.7,2\n", "prices", [5]),
        (PRICES + "Prices include the premium,,\n", "prices", [5]),
        ("student\nann\nbo\nTotal: 2\n", "roster", [4]),
        ("student,name\nann,Ann\n,Bo\n", "roster", [3]),
        ("student\nann\n-----\n", "roster", [3]),
    ],
)
def test_rows_that_are_not_data_are_reported_and_can_be_skipped(text_file, content, kind, rows):
    path = text_file(content)
    with pytest.raises(ab.DataError) as refusal:
        read(path, kind)
    assert f"skip_rows={rows}" in str(refusal.value)
    lines = enumerate(content.splitlines()[1:], start=2)
    left = [row for row, line in lines if line and row not in rows]
    assert read(path, kind, skip_rows=rows).file_rows.tolist() == left


@pytest.mark.parametrize(
    "content",
    [
        BIDS.format("1,Total,15\n", "2,Total,7\n"),
        BIDS.format("1,Total,22\n", "2,Total,8\n3,Total,9\n4,Total,4\n"),
        BIDS.format("", "Total station,A,4\nTotal station,B,5\n"),
        BIDS.format("", "3,,\n3a,,\n"),
        "Lot,Bid\nRose lot,5\nRose lot,\nTulip lot,\n",
        "Condition,Price,Bidders\nAverage,5,2\nGood,6,2\nAverage,4,3\nGood,15,2\n",
    ],
)
def test_real_rows_that_resemble_totals_or_notes_are_kept(text_file, content):
    assert len(read(text_file(content), "auto").table) == content.count("\n") - 1
