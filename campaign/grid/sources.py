"""Finding and reading the instance files of a campaign."""

from collections.abc import Iterator
from pathlib import Path

from hydra.core.override_parser.types import Glob

from campaign.datasets.catalogue import resolve_source
from campaign.grid.overrides import Overrides
from campaign.grid.settings import Axes
from solvers import InputError, Instance, read_instance
from solvers.errors import unknown_name
from solvers.formats.instances import table_of_companion

_NOT_INSTANCES = (".md", ".sol", ".json", ".yaml", ".yml", ".pdf", ".png", ".parquet", ".ini", ".db", ".zip")


def read_instances(overrides: Overrides, axes: Axes) -> list[Instance]:
    """Read every file named, or in a folder named, and keep the instances with the given names."""
    if not overrides.instances:
        raise InputError("No instances are given. Add --instances with a file or folder, or try experiment=demo.")
    paths = [path for source in overrides.instances for path in resolve_source(source, overrides.folder)]
    files = dict.fromkeys(file for path in paths for file in _files(path))
    # A table may lack a capacity or a speed. If every variant sets one, any of those will do until then.
    given = {key: axes.variants[0][key] for key in ("capacity", "speed") if all(each[key] for each in axes.variants)}
    instances = [read_instance(path, **given) for path in files]
    if (names := axes.names) is None:
        return instances

    present, kept = [instance.name for instance in instances], set()
    for name in names:
        alike = [each for each in present if each.casefold() == str(name).casefold() and name not in present]
        matches = name.filter(present) if isinstance(name, Glob) else alike or [str(name)]
        if not matches:
            raise InputError("The glob for instance matches no instance's name, so the grid is empty.")
        if matches[0] not in present:
            raise unknown_name("instance", matches[0], present)
        kept.update(matches)
    return [instance for instance in instances if instance.name in kept]


def _files(path: Path) -> Iterator[Path]:
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder.")
    if not path.is_dir():
        yield path
        return
    files = [file for file in sorted(path.rglob("*")) if file.is_file() and _may_be_instance(file.relative_to(path))]
    tables = {file.with_suffix("") for file in files}
    files = [file for file in files if not ((table := table_of_companion(file)) and file.parent / table in tables)]
    if not files:
        raise InputError(f"{path}: the folder holds no instance files, so the grid is empty.")
    yield from files


def _may_be_instance(path: Path) -> bool:
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    return not hidden and path.suffix.lower() not in _NOT_INSTANCES and path.stem.upper() not in ("README", "LICENSE")
