"""Finds a text file's encoding, and gives its content as UTF-8."""

import codecs
import re
from collections.abc import Collection

from poa.errors import Problem, Refused

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [f"cp{number}" for number in (*range(1250, 1259), 874, 932, 949, 950)] + ["gb18030"]
_SAMPLE = 65_536


def to_utf8(data: bytes, name: str, code_page: str | None = None, expected: Collection[str] = ()) -> tuple[bytes, str]:
    """The content without a byte-order mark, and its encoding.

    If it is not Unicode, `code_page` serves, or else the one in which it holds most of the `expected` texts.
    """
    encoding = _marked(data) or _wide(data)
    if encoding is None and _is_utf8(data, name):
        data, encoding = data.removeprefix(codecs.BOM_UTF8), "utf-8"
    else:
        encoding = encoding or code_page or _page_holding(data, expected) or _code_page(data)
        try:
            data = data.decode(encoding).lstrip("\ufeff").encode()
        except UnicodeError as error:
            raise Refused(Problem(f"is not valid {encoding} text; save it again as UTF-8", name)) from error
    if b"\0" in data:
        raise Refused(Problem("is not a text file, or is damaged: it holds zero bytes", name))
    return data, encoding


def _marked(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _wide(data: bytes) -> str | None:
    """UTF-16 with no mark shows as a zero beside each Latin letter."""
    sample = data[:4096]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) * 4 <= len(sample):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _is_utf8(data: bytes, name: str) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError as error:
        # Read as a code page, UTF-8 with a stray byte would have all its other accents garbled.
        if b"\0" not in data and (data.startswith(codecs.BOM_UTF8) or _is_mostly_utf8(data[:_SAMPLE])):
            message = "is UTF-8 but for a stray byte here; retype it, or save the file again"
            raise Refused(Problem(message, name, data.count(b"\n", 0, error.start) + 1)) from error
        return False


def _is_mostly_utf8(sample: bytes) -> bool:
    odd = [letter for letter in sample.decode(errors="replace") if not letter.isascii()]
    return bool(odd) and odd.count("\ufffd") <= min(len(odd) // 2, 1 + len(odd) // 10)


def _page_holding(data: bytes, expected: Collection[str]) -> str | None:
    if not (telling := [text.casefold() for text in expected if not text.isascii()]):
        return None
    samples = {page: data[:_SAMPLE].decode(page, "replace").casefold() for page in ("cp1252", *_CODE_PAGES)}
    hits = {page: sum(text in sample for text in telling) for page, sample in samples.items()}
    return max(hits, key=hits.__getitem__) if any(hits.values()) else None


def _code_page(data: bytes) -> str:
    sample = data[:_SAMPLE]
    # Statistics cannot place a file whose only odd bytes are ° and ³, but the degree sign can.
    for degree, encoding in ((b"\xf8", "cp850"), (b"\xa1", "mac-roman")):
        if re.search(rb"[ (\[,;\t]" + degree + rb"[CF]\b", sample):
            return encoding
    if re.search(rb"[\x80-\xff]{3}", sample):
        from charset_normalizer import from_bytes

        if best := from_bytes(sample.rpartition(b"\n")[0] or sample, cp_isolation=_CODE_PAGES).best():
            return best.encoding
    return "latin-1" if any(unassigned in data for unassigned in b"\x81\x8d\x8f\x90\x9d") else "cp1252"
