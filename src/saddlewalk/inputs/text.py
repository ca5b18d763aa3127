"""Decoding of users' files, and numbers as people type them."""

from __future__ import annotations

import codecs
import math
import os
import re
from pathlib import Path

from saddlewalk.errors import InputError

LIMIT_VARIABLE = "SADDLEWALK_LIMIT_FACTOR"
UNDECODABLE = "\ufffd"
NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?")
DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+([eEdD][-+]?[0-9]+)?")

# The UTF-32 marks come first because the little-endian one begins like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Python escapes a byte that is not UTF-8 as the character U+DC00 + byte.
_STRAY_BYTES = {
    0xDC00 + byte: UNDECODABLE + bytes([byte]).decode("cp1252", errors="ignore")
    for byte in range(0x80, 0x100)
}
# What text pasted from a PDF or a web page carries unseen.
_LOOKALIKES = {
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000\f", " "),
    **dict.fromkeys("\ufeff\u200b\x1a", ""),
    "\u2212": "-",
}


def read_text(path: Path | str, place: str, limit_mb: float = 100) -> str:
    """Return a user's file as text with Unix line ends.

    UTF-8, UTF-16 and UTF-32 are recognized. A legacy code page cannot be told from another, so
    each of its bytes becomes `UNDECODABLE`, followed by what it means in Windows-1252: harmless
    in a comment, a fair guess in a title, and refused where it matters.

    Args:
        path: The file.
        place: The key that names the file, for messages.
        limit_mb: Largest size accepted, before `raised` scales it.
    """
    path = Path(path)
    try:
        if not path.is_file():
            what = "is not a file" if path.exists() else "does not exist"
            raise InputError(place, f"'{path}' {what}. Check the path.")
        size_mb = path.stat().st_size / 1e6
        if size_mb > raised(limit_mb):
            raise InputError(place, past_limit(f"'{path}' holds", size_mb, limit_mb, "MB"))
        content = path.read_bytes()
    except OSError as error:
        raise InputError(place, f"'{path}' cannot be read: {error.strerror}.") from None
    text = _decoded(content)
    if "\0" in text or text.startswith("{\\rtf"):
        raise InputError(place, f"'{path}' is not plain text. Unpack it, or save it as UTF-8 text.")
    for lookalike, plain in {"\r\r\n": "\n", "\r\n": "\n", "\r": "\n", **_LOOKALIKES}.items():
        text = text.replace(lookalike, plain)
    return text


def _decoded(content: bytes) -> str:
    if (encoding := _encoding(content)) != "utf-8":
        return content.decode(encoding, errors="replace")
    return content.decode(errors="surrogateescape").translate(_STRAY_BYTES)


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros):
            return encoding
    return "utf-8"


def raised(limit: float) -> float:
    """Return a limit on reading, times the factor that the environment may set."""
    try:
        return limit * parse_number(os.environ.get(LIMIT_VARIABLE) or "1")
    except ValueError as error:
        raise InputError(LIMIT_VARIABLE, str(error)) from None


def past_limit(subject: str, size: float, limit: float, unit: str) -> str:
    """Return the refusal of something too large to read, with the way to allow it."""
    return (
        f"{subject} {size:.6g} {unit}; the limit is {raised(limit):.6g}. If that is intended, "
        f"set the environment variable {LIMIT_VARIABLE}={math.ceil(size / limit)} or higher."
    )


def parse_number(text: str) -> float:
    """Return the finite number in ``text``, which may have a Fortran exponent (1.0D-3)."""
    word = text.strip().replace("\u2212", "-").replace("\u2013", "-")
    if NUMBER.fullmatch(word):
        number = float(word.lower().replace("d", "e"))
        if math.isfinite(number):
            return number
    if DECIMAL_COMMA.fullmatch(word):
        raise ValueError(decimal_comma(word))
    raise ValueError(
        f"{quoted(word)} is not a number. Write one such as 2.5 or 1e-6, with no unit."
    )


def decimal_comma(word: str) -> str:
    """Return the refusal of a number that seems to be written with a comma."""
    return (
        f"{quoted(word)} seems to have a decimal comma. Use a decimal point, no comma between "
        "thousands, and a space after a comma that separates two values."
    )


def quoted(value: object) -> str:
    """Return a user's value for a message, cut short if it is long."""
    text = " ".join(str(value).split())
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"
