"""Filling the cache with a public set. Only a file with the right checksum gets in."""

import hashlib
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from campaign.datasets.catalogue import PublicSet
from campaign.errors import CampaignError
from solvers import InputError
from solvers.errors import listed

_LARGEST_FILE = 2**20
"""Every file of the public sets is far smaller."""
_TIMEOUT_SECONDS = 30


def download(dataset: PublicSet, url: str | None) -> None:
    """Fetch the files that are missing, from the public copy or from a mirror of its folder."""
    import pooch

    pooch.get_logger().setLevel("ERROR")
    base, checksums = (url or dataset.url).rstrip("/"), dataset.checksums
    if not base.startswith(("http://", "https://")):
        raise InputError(f'"{base}" is not a web address. For a folder or zip file, use: splitlab data add')
    by_hand = f"Try again, or copy the files by other means and run: splitlab data add {dataset.name} PATH"
    for name in dataset.missing():
        target = dataset.folder / name
        with _storing(dataset):
            target.parent.mkdir(parents=True, exist_ok=True)
        try:
            fetch = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
            pooch.retrieve(f"{base}/{name}", checksums[name], target.name, target.parent, downloader=fetch)
        except OSError as error:  # That includes every error of the HTTP client.
            raise CampaignError(f"{base}/{name} could not be fetched ({_cause(error)}). {by_hand}") from None
        except ValueError:
            raise CampaignError(
                f"{base}/{name} does not have the expected checksum, and is not kept. {by_hand}"
            ) from None


def add(dataset: PublicSet, source: Path) -> None:
    """Take a set's files from a folder or zip file, whatever their names and line ends are there."""
    checksums = dataset.checksums
    wanted = {checksums[name] for name in dataset.missing()}
    for content in _contents(source):
        unix = content.replace(b"\r\n", b"\n")
        for form in {content, unix, unix.replace(b"\n", b"\r\n")}:
            if (checksum := hashlib.sha256(form).hexdigest()) in wanted:
                for name in (name for name in checksums if checksums[name] == checksum):
                    _store(dataset, name, form)
    if missing := dataset.missing():
        raise InputError(f"{source}: {len(missing)} files of {dataset.name} are absent or altered: {listed(missing)}.")


def _contents(source: Path) -> Iterator[bytes]:
    try:
        if source.is_dir():
            files = (file for file in source.rglob("*") if file.is_file() and file.stat().st_size < _LARGEST_FILE)
            yield from map(Path.read_bytes, files)
        else:
            with zipfile.ZipFile(source) as archive:
                yield from (archive.read(each) for each in archive.infolist() if each.file_size < _LARGEST_FILE)
    except OSError as error:
        raise InputError(f"{error.filename or source}: cannot be read ({error.strerror}).") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError(f"{source}: this is neither a folder nor a sound zip file without a password.") from None


def _store(dataset: PublicSet, name: str, content: bytes) -> None:
    target = dataset.folder / name
    with _storing(dataset):
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)  # A write that is cut short fails its checksum, and counts as missing.


@contextmanager
def _storing(dataset: PublicSet) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"{dataset.folder} cannot be written ({error.strerror})."
        raise CampaignError(f"{cause} Set SPLITLAB_CACHE to another folder.") from None


def _cause(error: OSError) -> str:
    response = getattr(error, "response", None)
    return f"HTTP {response.status_code}" if response is not None else error.strerror or type(error).__name__
