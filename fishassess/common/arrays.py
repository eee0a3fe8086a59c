"""Names for the array types in signatures."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
# Anything that broadcasts against an Array.
Values = Array | float
