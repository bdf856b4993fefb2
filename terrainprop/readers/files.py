"""From a path to bytes, and from bytes to lines of text."""

import codecs
import re
import stat
from pathlib import Path

from terrainprop.errors import InputError

MAX_FILE_BYTES = 50_000_000
MAX_ROWS = 500_000
MAX_COLUMNS = 1000
MAX_CELLS = 5_000_000

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_GZIP = b"\x1f\x8b"
_CODE_FENCE = re.compile(r"(?m)^```\w*$")  # round a table that was copied from Markdown
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_TYPOGRAPHY = {"\r\n": "\n", "\r": "\n", "−": "-", "–": "-", "\ufeff": "", "\u200b": ""}


def read_bytes(path: Path, key: str) -> bytes:
    """The content of a regular file that the scenario section `key` names."""
    key = key if key == "cases" else f"{key}.file"
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path}: this is a folder or a device. Name a file in `{key}`.")
        if status.st_size > MAX_FILE_BYTES:
            raise InputError(
                f"{path}: the file is larger than the limit of {MAX_FILE_BYTES // 10**6} MB. "
                "Keep only the rows and columns that you need."
            )
        content = path.read_bytes()
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}). Check `{key}`.") from error
    if not content.strip():
        raise InputError(f"{path}: the file is empty. Check `{key}`.")
    return content


def decode_lines(path: Path, content: bytes, notes: list[str]) -> list[str]:
    if content.startswith(_GZIP):
        raise InputError(f"{path}: this file is compressed. Unpack it.")
    encoding = _encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeError as error:
        if encoding != "utf-8":
            raise InputError(
                f"{path}: this is not valid {encoding.upper()} text. Save it as CSV in UTF-8."
            ) from error
        # Digits and separators are the same in every legacy code page; only labels can suffer.
        text = content.decode("cp1252", errors="replace")
        notes.append("The file is not UTF-8, and was read as Windows-1252.")
    text = text.rstrip("\x00\x1a")
    if _CONTROL.search(text):
        raise InputError(f"{path}: this is a binary file, not text. Save it as CSV or xlsx.")
    for old, new in _TYPOGRAPHY.items():
        text = text.replace(old, new)
    if text.count("\n") > MAX_ROWS:
        raise too_many_rows(path)
    if sum(map(text.count, ",;\t|")) > MAX_CELLS:
        raise too_many_cells(path)
    return _CODE_FENCE.sub("", text).split("\n")


def chosen_index(path: Path, count: int, row: int | None, what: str, key: str) -> int:
    """Which of the `count` things in a file the option `row`, counted from 1, stands for."""
    if (row is None and count > 1) or (row is not None and not 1 <= row <= count):
        raise InputError(
            f"{path}: the file holds {count} {what}. Set `{key}.row` to a number from 1 to {count}."
        )
    return (row or 1) - 1


def too_many_rows(path: Path) -> InputError:
    return InputError(f"{path}: more than the limit of {MAX_ROWS:,} rows. Thin out the points.")


def too_many_cells(path: Path) -> InputError:
    return InputError(
        f"{path}: more than the limit of {MAX_CELLS:,} cells. Keep only the columns that you need."
    )


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows as a zero in every second byte.
    start = content[:4096]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"
