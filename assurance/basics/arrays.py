"""Names for the array types that pass between layers."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Numbers: TypeAlias = Any
"""A float or an array of floats; formulas broadcast over either."""
Row: TypeAlias = dict[str, Any]
"""One row of a result, or a part of one."""

Values: TypeAlias = Mapping[str, Numbers]
"""Parameter name to its value or values."""
