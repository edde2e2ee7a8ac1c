"""Physical constants (SI 2019) and the array type of this library."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

GAS_CONSTANT = 8.314462618  # J/(mol K)
FARADAY = 96485.33212  # C/mol
ZERO_C = 273.15  # K
