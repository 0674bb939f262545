"""Amounts of memory as users write them."""

import re

from solvers import InputError

_LEAST_MEMORY_MB = 64


def megabytes(text: str | None) -> float | None:
    if text is None:
        return None
    size = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([MG])(?:I?B)?)?", text.upper())
    megabytes = float(size[1]) * (1024 if size[2] == "G" else 1) if size else 0
    if megabytes < _LEAST_MEMORY_MB:
        raise InputError(f'memory_limit must be a size of at least {_LEAST_MEMORY_MB}MB, such as 2GB, not "{text}".')
    return megabytes
