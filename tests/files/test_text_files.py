"""Encodings, delimiters and the shape of rows."""

import codecs

import numpy as np
import pytest

import auctionbook as ab
from auctionbook.files import read

CLEAN = "auction,bidder,bid\n007,Müller,12.5\nNA,Café Peña,980\n"
RIGHT = {"auction": ["007", "NA"], "bidder": ["Müller", "Café Peña"], "bid": [12.5, 980]}


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252")),
        *(CLEAN.encode(name) for name in ("utf-16-le", "utf-16-be")),
        codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", ",\n", "\n\n", "\n,,\n")),
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "|", ", ", ",,", " ,")),
        CLEAN.replace("\n", "," * 16_000 + "\n"),
        CLEAN.strip(),
        CLEAN + "\x1a",
        "sep=;\n" + CLEAN.replace(",", ";"),
        "sep=:\r\n" + CLEAN.replace(",", ":"),
        "Bids, by lot, for spring\n\n" + CLEAN.replace(",", ";"),
        "Auction:,Spring\nExported:,2024-01-31\n" + CLEAN,
        "Timber sales, Region 5, spring\n" + CLEAN,
        "Lot,Offers,\n" + CLEAN,
        CLEAN.replace("007", '"=""007"""'),
        CLEAN.replace("ü", "u\u0308").replace(" ", "\xa0"),
        CLEAN.replace("NA,", "auction,bidder,bid\nNA,"),
        CLEAN.replace("NA,", "\ufeffauction,bidder,bid\nNA,"),
    ],
    ids=lambda content: repr(content[:40]),
)
def test_a_file_as_people_save_it_gives_the_clean_table(text_file, content):
    assert ab.read_bids(text_file(content)).to_dict("list") == RIGHT


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Dvořák", "cp1250"),
        ("Wałęsa", "cp1250"),
        ("Łukasz", "cp1250"),
        ("Иванов", "cp1251"),
        ("Yılmaz Şahin Doğuş", "cp1254"),
        ("Café", "mac_roman"),
        ("Müller", "mac_roman"),
        ("Café", "cp850"),
        ("山田建設", "cp932"),
        ("中建", "gbk"),
    ],
)
def test_another_code_page_must_be_named(text_file, name, encoding):
    path = text_file(f"auction,bidder,bid\n1,Ann,4\n1,{name},5\n", encoding=encoding)
    with pytest.raises(ab.DataError, match=r"cannot be told.* line 3 .*encoding="):
        ab.read_bids(path)
    assert ab.read_bids(path, encoding=encoding)["bidder"][1] == name


@pytest.mark.parametrize(
    "name", ["São João", "CONSTRUÇÃO", "Größe", "Ærø", "L’Œuvre", "“Núñez”", "Škoda", "Citroën®"]
)
def test_western_names_are_read_as_windows_1252(text_file, name):
    path = text_file(f"auction,bidder,bid,Area m²\n1,{name},£5,3\n", encoding="cp1252")
    assert ab.read_bids(path).loc[0].to_dict() == {
        "auction": "1",
        "bidder": name,
        "bid": 5,
        "Area m²": 3,
    }


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CLEAN.encode() + b"3,L\xe9on,5\n", {}, "mix encodings.*line 4"),
        (CLEAN.encode("cp1252"), {"encoding": "utf8"}, "Line 2 is not valid UTF-8"),
        (CLEAN.encode("utf-16")[:-1], {}, "Line 3 is not valid UTF-16"),
        (CLEAN.encode("utf-8-sig"), {"encoding": "cp1252"}, "byte-order mark"),
        (CLEAN + "3,A\0,5\n", {}, "Line 4 holds a NUL"),
        (CLEAN + '3,"Acme,5\n4,Bolt,6\n', {}, "Row 4 .*never closed"),
        (CLEAN + '3,"Acme,5\n' + "4,Bolt,6\n" * 20_000, {}, "Row 4 .*never closed"),
        (CLEAN + '3,"Acme,5\n4,Bolt",6\n', {}, "several rows in one cell, in row 4"),
        (CLEAN + "3,Acme,1,250\n", {}, "more cells than headers in row 4"),
        ("auction,bid,\n1,900,\n1,1,250\n", {}, "more cells .* row 3"),
        ("1,A,5\n" + CLEAN.replace("NA", "8"), {}, "in row 1.*header_row=2"),
        ("auction,bid,note\n1,900,\n1,800,\n1,1,250,\n", {}, "more cells .* row 4"),
        (CLEAN + "3,500\n", {}, r"too few cells in row 4.*skip_rows=\[4\]"),
        ("a,b,c\n1,B,3\nauction,bidder,bid\n1,A,5\n", {}, "in row 2.*header_row=3"),
        ("1,A,5\n1,B,6\n", {}, "add a row of headers"),
        ("auction,bid\n", {}, "no rows beneath"),
        (",,\n \n", {}, "every cell is empty"),
        (CLEAN, {"header_row": 9}, "past the end"),
        (CLEAN, {"skip_rows": [9]}, "ends at row 3"),
    ],
    ids=lambda given: repr(given)[-30:],
)
def test_a_faulty_file_is_refused_with_its_row(text_file, content, options, message):
    with pytest.raises(ab.DataError, match=message):
        ab.read_bids(text_file(content), **options)


def test_rows_are_numbered_as_a_spreadsheet_does_and_all_that_is_passed_over_is_noted(text_file):
    lines = [
        "Spring sale",
        "",
        " Lot ;;BID AMOUNT;Remarks",
        '1;;10,5;"two\r\nlines"',
        "",
        "1;;12",
        "Lot;;BID AMOUNT;Remarks",
        "2;;7;",
        "Total;;29,5;",
    ]
    reading = read(text_file("\r\n".join(lines)), "auto", skip_rows=[9])
    assert reading.kind == "bids"
    assert reading.table["bid"].tolist() == [10.5, 12, 7]
    assert reading.table["Remarks"][0] == "two\nlines"
    np.testing.assert_array_equal(reading.file_rows, [4, 6, 8])
    assert reading.headers == {"auction": "Lot", "bid": "BID AMOUNT", "Remarks": "Remarks"}
    assert reading.notes == [
        "The file is delimited text.",
        "The encoding is UTF-8.",
        "The delimiter is the semicolon.",
        "Left out row 9 on request.",
        'The headers are in row 3. Passed over the text above them, in row 1: "Spring sale".',
        "Passed over a repeat of the headers in row 7.",
        "Passed over 1 empty row within the table.",
        "Passed over 1 empty column.",
        "Cells lacking at the end of row 6 count as empty.",
        'The decimal mark is the comma, as in "10,5" in row 4.',
    ]


def test_the_header_row_and_the_delimiter_can_be_given(text_file):
    path = text_file("a b c\n1 2 3\nauction bidder bid\n1 A 5\n")
    assert ab.read_bids(path, header_row=3, delimiter=" ")["bid"].tolist() == [5]


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize(
    "content",
    [
        'Lot,Vendor,Bid\n1,A,100\n",B,120\n2,A,90\n",B,95',
        'Lot,Vendor,Bid\n1,A,100\n",B,120\n",C,95',
        'Lot,Vendor,Bid\n1,A,100\n2,",120\n3,",95',
        'Lot,Bid,Vendor\n1,100,A\n2,120,"\n3,95,"',
        'Town,Lot,Bid\nAyr,1,100\n",1,120\n",2,95',
        'Lot,Vendor,Bid,Note\n1,A,100,x\n1,"B,120\n2,A",90,x',
    ],
)
def test_ditto_marks_do_not_swallow_rows(text_file, content, delimiter):
    with pytest.raises(ab.DataError, match=r"in row 3: .*stray quote.*ditto"):
        ab.read_bids(text_file(content.replace(",", delimiter)))


def test_a_ditto_mark_is_no_id(workbook):
    with pytest.raises(ab.DataError, match='"Lot" has a ditto mark in row 3'):
        ab.read_bids(workbook([["Lot", "Bid"], [1, 5], ['"', 6]]))


def test_a_name_may_span_lines(text_file):
    assert ab.read_bids(text_file('Lot,Firm,Bid\n1,"A\nLtd",5\n'))["bidder"][0] == "A\nLtd"
    path = text_file('Lot,Firm,Bid\n1,"A,\nLtd",5\n')
    assert ab.read_bids(path, text=["Firm"])["bidder"][0] == "A,\nLtd"
