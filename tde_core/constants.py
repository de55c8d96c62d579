"""Physical constants, reference conditions and the array type, in SI units."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

R = 8.31446261815324
ATMOSPHERE = 101325.0
T_REFERENCE = 298.15
P_REFERENCE = ATMOSPHERE

# Expanded (95 %) over standard uncertainty.
COVERAGE = 2.0
