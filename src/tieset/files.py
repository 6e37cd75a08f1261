"""Reading and writing whole files: within a size limit, and without ever leaving half a file."""

import csv
import errno
import io
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from tieset.errors import InputError, Place

MAX_FILE_BYTES = 256 * 2**20

FilePath = str | os.PathLike[str]
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def read_bytes(path: FilePath, limit: int = MAX_FILE_BYTES) -> bytes:
    """A file's content, unpacked if it is gzipped. The path "-" is standard input."""
    place = Place(str(path))
    try:
        if str(path) == "-":
            content = sys.stdin.buffer.read(limit + 1)
        else:
            with Path(path).open("rb") as stream:
                content = stream.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check the path.", place) from None
    if content.startswith(b"\x1f\x8b") and len(content) <= limit:
        content = _gunzip(content, limit, place)
    if len(content) > limit:
        raise InputError(f"is larger than the limit of {limit // 2**20} MB. Split it.", place)
    return content


def _gunzip(content: bytes, limit: int, place: Place) -> bytes:
    import gzip
    import zlib

    try:
        return gzip.GzipFile(fileobj=io.BytesIO(content)).read(limit + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"is a damaged gzip file ({error}). Pack it again.", place) from None


@contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    """A stream whose content replaces the file in one step, if the block ends well."""
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or a pipe must stay one
            with Path(path).open("wb") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        if target.exists() and not os.access(target, os.W_OK):  # renaming would not mind that
            raise PermissionError(errno.EACCES, "it is read-only")
        draft = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.part")
        try:
            with draft.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        message = f"cannot be written: {error.strerror}. Check the folder, or choose another."
        raise InputError(message, Place(str(path))) from None


def write_file(path: FilePath, content: str | bytes) -> None:
    with replacing(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


def write_csv(path: FilePath, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table for a spreadsheet, where text that looks like a formula stays text."""

    def as_text(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    with replacing(path) as stream:
        # Excel reads UTF-8 only behind a byte-order mark.
        text = io.TextIOWrapper(stream, encoding="utf-8-sig", newline="")
        writer = csv.writer(text)
        writer.writerow(map(as_text, header))
        writer.writerows(map(as_text, row) for row in rows)
        text.detach()
