"""Totals and notes are reported, and real rows that resemble them are not."""

import pytest

import auctionbook as ab
from auctionbook.files import read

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


@pytest.mark.parametrize(
    "label",
    [
        *("Engineer's Estimate", "ENGINEERS  ESTIMATE", "Engineer’s estimate:", "Eng. Est."),
        *("Estimate", "Average", "Mean", "Median", "Low bid", "Average of all bids"),
    ],
)
def test_an_estimate_or_a_summary_is_no_bidder(text_file, label):
    path = text_file(BIDS.format(f"1,{label},11\n", f"2,{label.swapcase()},8\n"))
    with pytest.raises(ab.DataError, match="in place of a bidder in rows 4, 6") as refusal:
        ab.read_bids(path)
    assert f'skip_rows=["{label}"]' in str(refusal.value)
    reading = read(path, "bids", skip_rows=[f" {label.upper()} "])
    assert reading.table["bid"].tolist() == [10, 12, 7]
    assert f'Left out 2 rows with "{label.upper()}" on request: rows 4, 6.' in reading.notes
    assert not any("empty row" in note for note in reading.notes)


@pytest.mark.parametrize(
    "firm", ["Total Paving Ltd", "Mean Machines", "Low Bid Builders", "Max", "Budget", "State"]
)
def test_a_firm_that_sounds_like_a_summary_is_a_bidder(text_file, firm):
    assert ab.read_bids(text_file(BIDS.format(f"1,{firm},11\n", "")))["bidder"][2] == firm


def test_an_estimate_is_found_beside_a_bidders_number_and_in_a_wide_table(text_file):
    with pytest.raises(ab.DataError, match=r'skip_rows=\["Estimate"\]'):
        ab.read_bids(text_file("Lot,Firm ID,Firm Name,Bid\n1,4,A,5\n1,0,Estimate,6\n"))
    with pytest.raises(ab.DataError, match=r'"Bidder 2" has "Estimate".*row 2'):
        ab.read_bids(text_file("Bidder 1,Bid 1,Bidder 2,Bid 2\nA,5,Estimate,6\n"), wide=True)


@pytest.mark.parametrize("subtotal", ["{},Subtotal,11", ",Subtotal,11", "Subtotal,,11"])
def test_many_subtotals_are_skipped_by_their_label(text_file, subtotal):
    lots = "".join(f"{i},A,5\n{i},B,6\n{subtotal.format(i)}\n" for i in range(30))
    path = text_file("Lot,Bidder,Bid\n" + lots)
    with pytest.raises(ab.DataError, match=r'skip_rows=\["Subtotal"\]'):
        ab.read_bids(path)
    assert ab.read_bids(path, skip_rows="subtotal")["bid"].tolist() == [5, 6] * 30


def test_a_label_is_not_advised_if_it_would_take_real_bids_with_it(text_file):
    path = text_file("Lot,Bidder,Bid,Condition\n1,A,5,Average\n1,Average,5,\n")
    with pytest.raises(ab.DataError, match=r"skip_rows=\[3\]"):
        ab.read_bids(path)


def test_skipping_by_text_spares_the_headers_and_mixes_with_numbers(text_file):
    path = text_file("Lot,Bidder,Bid,Estimate\n1,A,5,6\n1,Estimate,6,6\n1,B,7,6\n")
    assert ab.read_bids(path, skip_rows=["estimate", 2])["bid"].tolist() == [7]


@pytest.mark.parametrize(
    ("text", "message"),
    [("Bid", "no row beneath"), ("C", "no row"), ("12", "neither"), (" ", "neither")],
)
def test_text_that_names_no_row_is_refused(text_file, text, message):
    with pytest.raises(ab.DataError, match=message):
        ab.read_bids(text_file(BIDS.format("", "")), skip_rows=[text])
