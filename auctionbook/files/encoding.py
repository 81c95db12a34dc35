"""Which encoding a text file has."""

import codecs
import re

from auctionbook._errors import DataError
from auctionbook.files.wording import quote

_MARKS = {  # UTF-32's mark begins with UTF-16's, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_ENCODINGS = "cp1250 cp1251 cp1253 cp1254 cp1257 mac_roman cp850 cp932 gb18030 cp949 big5"
_ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ",  # French
    "äöüßé",  # German, Finnish
    "áéíóúñüªº",  # Spanish
    "áâãàçéêíóôõúüªº",  # Portuguese
    "àèéìíòóùúïüç",  # Italian, Catalan
    "æøåéüöä",  # Danish, Norwegian, Swedish
)  # Icelandic is left out: Turkish, misread, looks just like it
_SIGNS = "€£¥¢\xa0–—‘’“”„«»…•·°²³½¼¾×±§©®™µ´¿¡"
_SIGNS_IN_WORDS = "\xa0–—’´·"
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")


def to_utf8(raw: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Return the file's text as UTF-8 without a byte-order mark."""
    marked = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    if marked and encoding and not encoding.startswith(marked):
        raise DataError(
            f"The file's byte-order mark says that it is {marked.upper()}, not {encoding}. "
            "Omit encoding=."
        )
    name = encoding or marked or _unmarked_utf16(raw)
    if name is None and not _is_utf8(raw):
        _refuse_nul(raw)
        example = _check_western(raw)
        name = "cp1252"
        notes.append(
            f"The text is not UTF-8, and was read as Windows-1252, as in {quote(example)}. If "
            "that is misspelt, name the encoding with encoding=."
        )
    else:
        name = name or "utf-8"
        notes.append(f"The encoding is {name.upper()}.")
    if name != "utf-8" or not _is_utf8(raw):
        raw = _decode(raw, name).encode("utf-8", "replace")
    _refuse_nul(raw)
    return raw.removeprefix(codecs.BOM_UTF8)


def _is_utf8(raw: bytes) -> bool:
    try:
        return raw.isascii() or bool(raw.decode("utf-8"))
    except UnicodeDecodeError:
        return False


def _unmarked_utf16(raw: bytes) -> str | None:
    """Digits and delimiters leave every other byte of UTF-16 at zero."""
    even, odd, half = raw[:4000:2].count(0), raw[1:4000:2].count(0), len(raw[:4000]) / 2
    if max(even, odd) > half / 3 and min(even, odd) < half / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode(raw: bytes, name: str) -> str:
    try:
        return raw.decode(name)
    except UnicodeError as error:
        start = getattr(error, "start", 0)
        before = raw[:start].decode(name, "ignore").encode("utf-8", "replace") if start else b""
        raise DataError(
            f"Line {_line(before, len(before))} is not valid {name.upper()}. Name the right "
            'encoding with encoding=, or save the file again as "CSV UTF-8".'
        ) from None


def _line(raw: bytes, position: int) -> int:
    ends = [raw.count(end, 0, position) for end in (b"\n", b"\r", b"\r\n")]
    return 1 + ends[0] + ends[1] - ends[2]


def _refuse_nul(raw: bytes) -> None:
    if (position := raw.find(b"\0")) >= 0:
        raise DataError(
            f"Line {_line(raw, position)} holds a NUL byte, so the file is damaged or is not "
            "text. Save the table again as CSV or xlsx."
        )


def _check_western(raw: bytes) -> str:
    """Return an accented word, if all of them make sense in Windows-1252; else refuse.

    Any bytes are valid in most one-byte encodings, and statistical detectors go wrong on a
    column of names. So we accept the common encoding where it spells plausible words.
    """
    words: dict[bytes, None] = {}
    for start in range(0, len(raw), 1 << 20):
        if not (block := raw[start : start + (1 << 20)]).isascii():
            words |= dict.fromkeys(w for w in _WORD.findall(block) if not w.isascii())
    for word in words:
        if not _is_western(spelt := word.decode("cp1252", "replace")):
            _refuse_mixture(raw, list(words))
            raise DataError(
                f"The encoding cannot be told: the file is not UTF-8, and in Windows-1252 line "
                f"{_line(raw, raw.find(word))} would hold {quote(spelt)}. If that is right, pass "
                'encoding="cp1252". Otherwise name another, perhaps '
                f'encoding="{_guess(list(words))}", or save the file again as "CSV UTF-8".'
            )
    return max(list(words)[:50], key=len).decode("cp1252")


def _refuse_mixture(raw: bytes, words: list[bytes]) -> None:
    broken = next((word for word in words if not _is_utf8(word)), None)
    if broken and any(re.search(rb"\xc3[\x80-\xbf]", w) and re.search(rb"[a-z]", w) for w in words):
        shown = broken.decode("utf-8", "replace")
        raise DataError(
            f"The file seems to mix encodings: some of it is UTF-8, but {quote(shown)} in "
            f"line {_line(raw, raw.find(broken))} is not. Type that word again and save the "
            'file as "CSV UTF-8". If it is all in one encoding, name that with encoding=.'
        )


def _guess(words: list[bytes]) -> str:
    from charset_normalizer import from_bytes

    likely = from_bytes(b" ".join(words[:2000]), cp_isolation=_OTHER_ENCODINGS.split()).best()
    return "cp1250" if likely is None else likely.encoding


def _is_western(word: str) -> bool:
    for part in re.split(f"[{_SIGNS_IN_WORDS}]", word):
        core = part.strip(_SIGNS).removeprefix("Š")
        accented = {letter for letter in core.lower() if not letter.isascii()}
        if (
            not any(accented <= set(alphabet) for alphabet in _ALPHABETS)
            or re.search(r"[^\x00-\x7f]{4}|^[^\x00-\x7f]{3}$|[a-z][À-ÞŒŸ]", core)
            or re.search(r"[A-Z][À-ÞŒŸ][a-z]", core)
            or re.search(r"[ÂÃ][^A-Za-z]|[A-Za-z]{3}[³¾]|^[£¥][a-zó]{2}", part)  # UTF-8; Polish
        ):
            return False
    return True
