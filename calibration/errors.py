"""The error that data give when they cannot support an estimate."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


class EstimationError(Exception):
    """The message names the cause. The front door adds the file."""


def culprits(names: Sequence[str], weights: NDArray[Any], most: int = 8) -> str:
    """The names that carry a direction, heaviest first."""
    sizes = np.round(abs(weights) / abs(weights).max(), 6)
    heavy = [repr(names[place]) for place in np.argsort(-sizes, kind="stable") if sizes[place] > 0.02]
    return ", ".join(heavy[:most]) + (f" and {len(heavy) - most} more" if len(heavy) > most else "")
