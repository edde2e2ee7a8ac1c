"""Physical constants (SI 2019), the temperatures that all parts agree on, and the array type."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
"""A numpy array of floats. A result for one composition is a single number."""

GAS_CONSTANT = 8.314462618  # J/(mol K)
FARADAY = 96485.33212  # C/mol
ZERO_C = 273.15  # K

REFERENCE_C = 25.0
"""Published parameters are given at this temperature."""
LOWEST_C, HIGHEST_C = -20.0, 100.0
"""No model is evaluated outside these temperatures, and no table may state one outside them."""
SAME_TEMPERATURE_C = 0.5
"""Temperatures this close count as one: more than a bath strays, too little to move a parameter."""
