"""Define the array types and the time units that every model shares."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]

HOURS_PER_MONTH = 730
HOURS_PER_YEAR = 8760
