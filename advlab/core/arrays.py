"""Names for the array types in signatures."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

# Kernels cast an index to one integer type, or Numba would compile the callee anew for each type and literal.
Index = int | np.integer
