"""Prices at first sale."""

import math
from dataclasses import dataclass

import numpy as np

from spatial.arrays import Floats
from spatial.clock import Clock, Varying

SUPPLY_RANGE = (0.1, 10.0)
"""Landings count only within this multiple of the reference, so that an empty market has a finite price."""


@dataclass(frozen=True)
class Market:
    price: Varying
    """Per kg, by (year, period, cohort)."""
    flexibility: float
    reference_landings: float
    """Tonnes a year at which `price` holds."""
    intervention_price: Varying
    """The least that a legal fish fetches, per kg by (year, period, cohort)."""
    undersized_price: Varying
    """Per kg, by (year, period)."""

    def prices(self, clock: Clock, landings: Floats) -> Floats:
        """This year's, per kg by (period, cohort), given tonnes landed by year. Sparre 2008, eq. C.2.1.2."""
        if not (self.flexibility and clock.year_index):
            return self.price.in_year(clock.year_index)
        supply = np.clip(landings[clock.year_index - 1] / self.reference_landings, *SUPPLY_RANGE)
        return self.price.in_year(clock.year_index) * math.pow(supply, self.flexibility)
