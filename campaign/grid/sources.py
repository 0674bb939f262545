"""Finding and reading the instance files of a campaign."""

from collections.abc import Iterator
from pathlib import Path

from hydra.core.override_parser.types import Glob

from campaign.grid.overrides import Overrides, Value
from campaign.shipped import DATA
from solvers import InputError, Instance, read_instance
from solvers.errors import unknown_name

_NOT_INSTANCES = (".md", ".sol", ".json", ".yaml", ".yml", ".pdf", ".png", ".parquet", ".ini", ".db")


def read_instances(overrides: Overrides, names: list[Value] | None) -> list[Instance]:
    """Read every file named, or in a folder named, and keep the instances with the given names."""
    if not overrides.instances:
        raise InputError("No instances are given. Add --instances with a file or folder, or try experiment=demo.")
    files = dict.fromkeys(path for source in overrides.instances for path in _files(source, overrides.folder))
    instances = [read_instance(path) for path in files]
    if names is None:
        return instances

    present, kept = [instance.name for instance in instances], set()
    for name in names:
        matches = name.filter(present) if isinstance(name, Glob) else [str(name)]
        if not matches:
            raise InputError("The glob for instance matches no instance's name, so the grid is empty.")
        if matches[0] not in present:
            raise unknown_name("instance", matches[0], present)
        kept.update(matches)
    return [instance for instance in instances if instance.name in kept]


def _files(source: str, folder: Path) -> Iterator[Path]:
    path = folder / Path(source).expanduser()
    if not path.exists():
        if source == "solomon":
            raise InputError("This needs Solomon's instances. Add --instances with the folder that holds them.")
        if source != "shipped":
            raise InputError(f"{path}: there is no such file or folder.")
        path = DATA / "instances"
    if not path.is_dir():
        yield path
        return
    files = [file for file in sorted(path.rglob("*")) if file.is_file() and _may_be_instance(file.relative_to(path))]
    if not files:
        raise InputError(f"{path}: the folder holds no instance files, so the grid is empty.")
    yield from files


def _may_be_instance(path: Path) -> bool:
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    return not hidden and path.suffix.lower() not in _NOT_INSTANCES and path.stem.upper() not in ("README", "LICENSE")
