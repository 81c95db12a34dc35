import os
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from auctionbook import DataError
from auctionbook.cli.teaching.names import checked_names, with_folders

PLAIN = ["ann", "Ann Lee", "O'Neil, Jo", "007", "José", "王芳", "अनु", "a.b@uni.example", "Conrad"]
AWKWARD = ["../x", "..", ".", "/etc", "a\\b", "C:", "CON", "nul.txt", "COM¹", "Jr.", "-rf", "=1+1"]
AWKWARD += [".auctionbook.json", "a\nb", "a\0", "é" * 300, "é" * 301, "a*?", "\u202egpj", "x~1"]


def test_plain_names_are_their_own_folders():
    assert list(with_folders({}, PLAIN).values()) == PLAIN


def test_awkward_names_get_distinct_folders_that_any_disk_accepts(tmp_path):
    for name, folder in with_folders({}, AWKWARD).items():
        assert folder != name
        assert not set(folder) & set('<>:"/\\|?*. \n\0\u202e')
        assert len(folder.encode()) <= 64
        (tmp_path / folder).mkdir()
    assert len(os.listdir(tmp_path)) == len(AWKWARD)


@pytest.mark.parametrize(
    "pair", [("ann", "Ann"), ("Élan", "élan"), ("ısık", "isik"), ("ſam", "sam")]
)
def test_names_that_differ_only_in_case_never_share_a_folder(pair):
    together = with_folders({}, pair)
    late = with_folders(with_folders({}, pair[:1]), pair)
    assert late[pair[0]] == pair[0]
    for folders in (together, late):
        assert len({folder.upper() for folder in folders.values()}) == 2


@given(st.lists(st.text("aAé/. ", min_size=1, max_size=3), unique=True), st.integers(0, 5))
def test_folders_ignore_order_and_survive_growth(names, early):
    assert with_folders({}, names) == with_folders({}, names[::-1])
    first = with_folders({}, names[:early])
    grown = with_folders(first, names)
    assert first.items() <= grown.items()
    assert len({folder.lower() for folder in grown.values()}) == len(names)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([], "no student"),
        (["ann", None, " "], "no name in row 3, 4"),
        (["ann", "bob", "ann "], "'ann' in rows 2, 4"),
        (["José", unicodedata.normalize("NFD", "José")], "'José' in rows 2, 3"),
    ],
)
def test_blank_and_repeated_names_are_refused_with_their_rows(cells, message):
    with pytest.raises(DataError, match=message):
        checked_names(cells, range(2, 2 + len(cells)))
