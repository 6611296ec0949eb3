"""Reading files as people save them, and replacing files without losing their old contents."""

import codecs
import gzip
import io
import os
import re
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from lamq.errors import InputError, ParseError, warn
from lamq.limits import FILE_SIZE

GZIP_MARK = b"\x1f\x8b"
# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = re.compile(r"(?://|#(?!pragma))[^\n]*|/\*.*?\*/", re.DOTALL)
# The files that the running command has read, by device and inode, with their names.
_inputs: ContextVar[dict[tuple[int, int], str] | None] = ContextVar("inputs", default=None)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return read_stream(stream, str(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {cause(error)}") from None
    except ValueError as error:
        raise InputError(f"cannot read {str(path)!r}: {error}") from None


def read_stream(stream: BinaryIO, name: str) -> bytes:
    if (inputs := _inputs.get()) is not None:
        # A stream in memory is no file.
        with suppress(OSError):
            status = os.fstat(stream.fileno())
            inputs[status.st_dev, status.st_ino] = name
    data = stream.read(FILE_SIZE.most + 1)
    FILE_SIZE.enforce(len(data), name)
    return data


def unpacked(data: bytes, name: str) -> bytes:
    """The contents of a gzipped file. No more is unpacked than the limit on a file allows."""
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as stream:
            contents = stream.read(FILE_SIZE.most + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise ParseError(f"{name} is a damaged gzip file: {error}") from None
    FILE_SIZE.enforce(len(contents), f"{name}, once unpacked,")
    return contents


def decode(data: bytes, name: str) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a Windows code page."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) * 4 >= len(head) > 0:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return clean(data.decode(encoding or "utf-8"))
    except UnicodeDecodeError as error:
        if encoding:
            title = f"{name} looks like {encoding.upper()} text, but byte {error.start} is not"
            raise ParseError(title, hint="save the file as UTF-8") from None
    text = clean(data.decode("cp1252", errors="replace"))
    # Code pages differ only outside ASCII, so the guess is harmless within comments.
    code = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    if found := re.search(r"[^\x00-\x7f]", code):
        line = code.count("\n", 0, found.start()) + 1
        warn(
            f"{name} is not UTF-8: it was read as Windows-1252, which gives `{found[0]}` on "
            f"line {line}; save it as UTF-8 if that is wrong"
        )
    return text


def clean(text: str) -> str:
    """The text with `\\n` line ends, and without byte-order or end-of-file marks."""
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def cause(error: OSError) -> str:
    return error.strerror or str(error) or type(error).__name__


@contextmanager
def protecting_inputs() -> Iterator[None]:
    """No file that is read within this may be replaced within it, under any of its names."""
    token = _inputs.set({})
    try:
        yield
    finally:
        _inputs.reset(token)


def require_replaceable(path: Path) -> os.stat_result | None:
    """Refuse a file that must not or cannot be written. Give its status, if it exists."""
    try:
        status = path.stat()
    except OSError as error:
        if isinstance(error, FileNotFoundError) and path.parent.is_dir():
            return None
        raise InputError(f"cannot write {path}: {cause(error)}") from None
    if stat.S_ISREG(status.st_mode):
        if name := (_inputs.get() or {}).get((status.st_dev, status.st_ino)):
            title = f"cannot write {path}: it is an input of this command"
            notes = [f"it was read as {name}"] * (name != str(path))
            raise InputError(title, notes=notes, hint="give the result a file of its own")
        # Renaming over a file ignores its permissions, and so does the superuser.
        if not (status.st_mode & 0o222 and os.access(path, os.W_OK)):
            raise InputError(f"cannot write {path}: it is write-protected")
    return status


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose contents take the place of the file once all of them are written."""
    status = require_replaceable(path)
    try:
        if status and not stat.S_ISREG(status.st_mode):
            # A pipe or a device cannot be renamed over.
            with path.open("wb") as stream:
                yield stream
            return
        target = path.resolve()
        draft = target.with_name(f".lamq-{os.urandom(6).hex()}")
        try:
            with draft.open("xb") as stream:
                if status:
                    draft.chmod(status.st_mode)
                yield stream
                # A network disk may say that it is full only now.
                stream.flush()
                os.fsync(stream.fileno())
            os.replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {cause(error)}") from None
