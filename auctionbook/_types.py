"""Type names shared by the package."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]
Seed: TypeAlias = int | np.random.Generator | None
Heterogeneity: TypeAlias = Literal["multiplicative", "additive"]
# A frozen scipy.stats object, one of SciPy's newer random variables, or an estimate.
Distribution: TypeAlias = Any
