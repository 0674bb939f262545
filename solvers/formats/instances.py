"""Reading an instance file."""

from os import PathLike
from pathlib import Path

from solvers.formats.solomon import parse_solomon
from solvers.formats.text import read_text
from solvers.problem.instance import Instance


def read_instance(path: str | PathLike[str]) -> Instance:
    """Read a file in Solomon's format. A faulty file raises `InputError` with the row and the cause."""
    return parse_solomon(read_text(Path(path)), Path(path))
