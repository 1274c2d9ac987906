"""Read a user's file as bytes or as text, whatever program saved it."""

import codecs
import os
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from gridspiral.core.errors import InputError

MAX_BYTES = 100_000_000

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ESCAPED_AS_WINDOWS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)
} | {0xFEFF: ""}  # the marks of files that were joined


def read_text(path: Path) -> str:
    """Read UTF-8, UTF-16 or Windows-1252 text. Every line ends in a plain newline."""
    return decode(read_bytes(path), str(path))


def read_bytes(path: Path) -> bytes:
    """Read a whole file, unless it is above the size limit."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        check_size(path.stat().st_size, str(path))
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)  # a pipe does not know its size
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check the name and its permissions, "
            "and close any program that holds it open."
        ) from None
    check_size(len(content), str(path))
    return content


def check_size(size_bytes: int, source: str) -> None:
    """Refuse what would take too long or too much memory to read."""
    if size_bytes > MAX_BYTES:
        raise InputError(
            f"{source} is too large: the limit is {MAX_BYTES / 1e6:.0f} MB. "
            "Keep only the years and columns that you need."
        )


def decode(content: bytes, source: str) -> str:
    """Turn the bytes of a text file into text with plain newlines."""
    try:
        text = content.decode(_encoding(content), errors="surrogateescape")
    except UnicodeDecodeError:
        raise _not_text(source) from None
    text = text.rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    if "\0" in text:
        raise _not_text(source)
    if not text.isascii():
        # Bytes that are no UTF-8 are Windows-1252: all of them, or those from a later edit.
        text = unicodedata.normalize("NFC", text.translate(_ESCAPED_AS_WINDOWS))
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def without_folder(notes: Iterable[str], path: Path) -> tuple[str, ...]:
    """Shorten the path that notes start with. They go into reports, which get passed on."""
    return tuple(note.removeprefix(f"{path.parent}{os.sep}") for note in notes)


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Latin text in UTF-16 has a zero in every other byte.
    start = content[:1000]
    if start[1::2].count(0) > len(start) / 4:
        return "utf-16-le"
    return "utf-16-be" if start[::2].count(0) > len(start) / 4 else "utf-8"


def _not_text(source: str) -> InputError:
    return InputError(f"{source} is not a text file, or is damaged. Save it again as UTF-8 text.")
