"""The one way in and the one way out for files."""

import codecs
import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from engine.errors import GreenbandError

FilePath = str | os.PathLike[str]

LARGEST_FILE = 100_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: FilePath) -> tuple[str, list[str]]:
    """A file's text with plain line ends, and a note if its encoding had to be assumed."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise GreenbandError(f"cannot be read: {_reason(error)}", file=path) from error
    if len(data) > LARGEST_FILE:
        raise GreenbandError(f"is larger than {LARGEST_FILE // 10**6} MB", file=path)
    text, notes = _decode(data, path)
    if "\0" in text:
        raise GreenbandError("is not a text file", file=path)
    return text.replace("\r\n", "\n").replace("\r", "\n"), notes


def _decode(data: bytes, path: FilePath) -> tuple[str, list[str]]:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if marked is None and len(data) > 3 and (data[0] == 0) != (data[1] == 0):
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    with suppress(UnicodeDecodeError):
        return data.decode(marked or "utf-8"), []
    if marked is None:
        with suppress(UnicodeDecodeError):
            note = "The file is not UTF-8 and was read as Windows-1252; check accented names."
            return data.decode("cp1252"), [note]
    raise GreenbandError("is not text in a known encoding; save it as UTF-8", file=path)


def write_atomically(path: FilePath, data: bytes) -> None:
    """Write beside the file and then swap, so that a failure leaves the old one whole."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".greenband-{secrets.token_hex(6)}.tmp"
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError("it is read-only")
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise GreenbandError(f"cannot be written: {_reason(error)}", file=path) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _reason(error: OSError) -> str:
    reason = error.strerror or str(error)
    return reason[:1].lower() + reason[1:]
