"""Where the shipped folders are: inside the package when installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent

CONF = _ROOT / "conf"
DATA = _ROOT / "data"


def results_folder(folder: Path) -> Path:
    """Return what a user means: a path if it exists, or else the shipped results named as in `shipped/study25`."""
    if folder.parent == Path("shipped") and not folder.exists() and (DATA / "results" / folder.name).is_dir():
        return DATA / "results" / folder.name
    return folder
