"""The EU's usual indicators of a fleet's year, before taxes and subsidies."""

from typing import Any

import numpy as np

from spatial.arrays import Floats

COSTS = ("variable_cost", "crew_pay", "fixed_cost", "capital_cost")
COLUMNS = ("income", *COSTS, "value_added", "gross_profit", "net_profit", "break_even_ratio", "jobs")


def profits(year: Any) -> dict[str, Any]:
    """From `income` and the `COSTS`. NIMED, eq. 21-23; Salz et al. 2011, eq. 23 and 24."""
    value_added = year["income"] - year["variable_cost"] - year["fixed_cost"]
    gross = value_added - year["crew_pay"]
    return {"value_added": value_added, "gross_profit": gross, "net_profit": gross - year["capital_cost"]}


def indicators(year: Any) -> dict[str, Any]:
    """Here the crew counts as a variable cost."""
    margin = year["income"] - year["variable_cost"] - year["crew_pay"]
    return profits(year) | {"break_even_ratio": coverage(margin, year["fixed_cost"] + year["capital_cost"])}


def coverage(margin: Any, fixed: Any) -> Floats:
    """Revenue over break-even revenue, which is how many times the margin covers the fixed costs.

    With no fixed costs it is infinite, or 0 if there is no margin either.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(margin == 0, 0.0, np.divide(margin, fixed))


def real_rate(interest: Any, inflation: Any) -> Any:
    """NIMED, eq. 20."""
    return (1 + interest) / (1 + inflation) - 1
