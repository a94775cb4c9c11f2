"""The keys that the agent model shares with FISHRENT and Ecosim."""

from typing import Literal

from abm.management.harvest_ratio import PolicyName
from fleetwake.scenario.schema.section import (
    NO_LIMIT,
    NotNegative,
    Positive,
    Section,
    Share,
    Value,
    parameter,
    setting,
)


class Production(Section):
    """The growth of a stock that is only a `biomass`, less its natural deaths, in tonnes a year."""

    growth_rate: Value = parameter(
        "Logistic growth: the yearly rate of a small stock.", "", positive=True, high=3
    )
    capacity: Value = parameter("Logistic growth: the tonnes of an unfished stock.", "", positive=True)
    polynomial: list[float] | None = setting(
        "In their place: the coefficient of each power of the biomass, with its sign.",
        min_length=1,
        max_length=8,
    )
    exponents: list[NotNegative] | None = setting("Those powers. By default 0, 1, 2 and so on.")


class Policy(Section):
    """One of FISHRENT's policies, from the second year on. A regime's keys add to the shared ones."""

    rule: PolicyName | None = setting(
        "Days follow the TACs or the harvest ratios, by the stock that allows the fewest or the most; "
        "`min_min` takes the fewer of `tac_min` and `effort_min`."
    )
    target: Value = parameter(
        "Catch over biomass. By default that of MSY; a stock with ages is then not managed.", "stock", high=3
    )
    tac_intensity: NotNegative = setting("Multiplies the target behind a TAC.", 1.0, le=10)
    effort_intensity: NotNegative = setting("Multiplies the target behind the days.", 1.0, le=10)
    band: Value = parameter(
        "The most that a TAC may change in a year, as a share.", "stock", missing=NO_LIMIT
    )
    advice: Literal["baranov", "ratio"] = setting(
        "A TAC is Baranov's catch at the target, or the target times the biomass.", "baranov"
    )
    natural_mortality: Value = parameter("Per year, for `baranov` alone.", "stock", 0, high=10, missing=0)


def effort_limit() -> Value:
    return parameter("Days a year for a whole fleet.", "fleet year", missing=NO_LIMIT)


class BreakEven(Section):
    """FISHRENT's investment: the fleet grows with the share of its revenue that lies above break-even."""

    share: float = setting("The relative change of the fleet, over that share.", ..., gt=0, le=100)
    max_rise: NotNegative = setting("In a year, as a share of the fleet.", 0.1, le=10)
    max_fall: Share = setting("Likewise.", 0.1)
    min_use: Share = setting("If it uses less of its `max_days` than this, it shrinks by `max_fall`.", 0.0)


class CapitalGrowth(Section):
    """Ecosim's investment: the fleet wears out, and grows with its profit per day."""

    depreciation: Share = setting("The share of the fleet that is lost in a year.", ...)
    growth: NotNegative = setting(
        "The first fleet's net growth in a year at `base_profit`, as a share.", 0.0, le=10
    )
    base_profit: Positive | None = setting(
        "Per day, before fixed costs. In an Ecosim scenario, by default that of the first day."
    )


class EffortResponse(Section):
    """Ecosim's effort: the share of `max_days` used is I^p / (H^p + I^p), at last period's income per day."""

    heterogeneity: Positive = setting(
        "The power p. It is high where all see their chances alike.", ..., le=1000
    )
    half_saturation: Positive | None = setting(
        "The income H. In an Ecosim scenario, by default that at which the first income gives the first "
        "`days`."
    )
