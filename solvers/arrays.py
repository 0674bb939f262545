"""Short names for the array types in use."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Records = NDArray[Any]
"""An array with a structured dtype, whose fields kernels read as attributes."""
