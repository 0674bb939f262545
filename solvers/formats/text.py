"""The one place where a user's file becomes text, and errors come to say where in it they are."""

import codecs
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from solvers.errors import InputError

MAX_FILE_BYTES = 256 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp932", "gbk", "cp949"]
_WESTERN_SIGNS = "\xa0°«»®·€\u2013\u2014\u2018\u2019\u201c\u201d\u201e\u2122"

log = logging.getLogger(__name__)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe has no size to ask for.
            if path.stat().st_size <= MAX_FILE_BYTES and len(raw := file.read(MAX_FILE_BYTES + 1)) <= MAX_FILE_BYTES:
                return raw
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    raise InputError(f"{path}: the file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB.")


def read_text(path: Path) -> str:
    return decoded(read_bytes(path), path)


def decoded(raw: bytes, path: Path) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or a Windows code page, and end every line with a newline alone."""
    for encoding in _likely_encodings(raw, path):
        with suppress(UnicodeDecodeError):
            if "\0" not in (text := raw.decode(encoding)):
                if encoding in _CODE_PAGES:
                    log.warning("%s: read as %s. If names look wrong, save the file as UTF-8.", path, encoding)
                return re.sub(r"\r{1,2}\n|\r", "\n", text).replace("\ufeff", "").rstrip("\x1a")
    raise InputError(f"{path}: this is not a text file. Save it as text in UTF-8.")


def lines(text: str) -> Iterator[str]:
    """Yield the lines with their ends, without a second copy of the text."""
    return (match[0] for match in re.finditer(r".*\n|.+", text))


@contextmanager
def located(file: Path | str, row: int | None = None) -> Iterator[None]:
    """Put the file and the row before an error's cause."""
    try:
        yield
    except _LocatedError:
        raise
    except InputError as error:
        raise fault(file, row, str(error)) from None


def fault(file: Path | str, row: int | None, cause: str) -> InputError:
    cause = cause if cause[:2].isupper() and cause[1].isalpha() else cause[0].lower() + cause[1:]
    return _LocatedError(f"{file}, row {row}: {cause}" if row else f"{file}: {cause}")


class _LocatedError(InputError):
    pass


def _likely_encodings(raw: bytes, path: Path) -> Iterator[str]:
    if marked := [encoding for mark, encoding in _MARKS if raw.startswith(mark)]:
        yield marked[0]
    elif raw[:200].count(0) > len(raw[:200]) / 8:
        yield "utf-16-be" if raw[:200:2].count(0) > raw[1:200:2].count(0) else "utf-16-le"
    else:
        yield "utf-8"
        text = raw.decode("utf-8", "replace")
        if len(re.findall(r"[^\0-\x7f\ufffd]", text[:1_000_000])) > text.count("\ufffd") > 0:
            row = len(text[: text.index("\ufffd") + 1].splitlines())
            raise fault(path, row, "This row is not in UTF-8, though the rest of the file is. Retype it.")
        yield from _likely_code_pages(raw)


def _likely_code_pages(raw: bytes) -> Iterator[str]:
    """A detector is unsure on a few names, so it is asked only if they do not look Western."""
    from charset_normalizer import from_bytes

    words = [word for word in re.split(rb"[\x00-\x2f\x3b]+", raw[:1_000_000]) if not word.isascii()][:2000]
    if not _looks_western(b" ".join(words).decode("cp1252", "replace")):
        matches = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES, threshold=0.5)
        for match in matches:
            yield next((page for page in _CODE_PAGES if page in match.could_be_from_charset), match.encoding)
    yield from _CODE_PAGES[:2]


def _looks_western(text: str) -> bool:
    """Western names have no odd signs in them, and no long runs of accented letters."""
    return all(each.isascii() or each.isalpha() or each in _WESTERN_SIGNS for each in text) and not re.search(
        r"[\xc0-\xff]{4}", text
    )
