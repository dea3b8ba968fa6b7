"""These aliases name the array types that pass between layers."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Numbers: TypeAlias = Any
"""A value of this type is a float or an array of floats. Formulas broadcast over either."""
Row: TypeAlias = dict[str, Any]
"""A row of a result, or a part of one, maps column keys to values."""

Values: TypeAlias = Mapping[str, Numbers]
"""This mapping gives each parameter's value, or array of values, by the parameter's name."""
