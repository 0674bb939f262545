import os
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def solomon():
    """The folder of Solomon's instances, which the repository does not hold."""
    folder = Path(os.environ.get("SPLITLAB_PUBLIC_DATA", REPOSITORY.parent / "shared" / "data")) / "solomon"
    if not folder.is_dir():
        pytest.skip("Solomon's instances are absent: set SPLITLAB_PUBLIC_DATA to a folder with solomon/ in it")
    return folder
