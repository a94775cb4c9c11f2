"""The keys that give a parameter a range or a distribution."""

from typing import Literal

from fleetwake.scenario.schema.section import Names, Positive, Section, setting

Distribution = Literal["uniform", "log_uniform", "triangular", "normal", "lognormal"]


class Uncertain(Section):
    """A value that each replicate draws once, for all its regimes. `expected` mode draws none."""

    label: str | None = setting("Its name in the report.")
    parameters: Names = setting('The keys that take the value, as in `["stocks.cod.price"]`.', ...)
    multiply: bool = setting(
        "The value multiplies what the scenario has: a number, a list or a table.", False
    )
    distribution: Distribution = setting(
        "`uniform`, `log_uniform` or `triangular`, from `low` to `high`; or `normal` or `lognormal`.",
        "uniform",
    )
    low: float | None = setting("The least value. For `normal` and `lognormal`, it may be left out.")
    high: float | None = setting("The greatest value. Likewise.")
    mode: float | None = setting("For `triangular`: the most likely value.")
    mean: float | None = setting(
        "For `normal` and `lognormal`: that of the value, before `low` and `high` cut it."
    )
    sd: Positive | None = setting("For `normal` and `lognormal`: the value's standard deviation.")
