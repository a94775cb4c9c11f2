"""The keys of regulations."""

from typing import Annotated, Any, Literal

from pydantic import Field

from abm.quotas.rights import Basis, System
from abm.setup import OverQuota
from fleetwake.scenario.schema.section import (
    NO_LIMIT,
    Names,
    NotNegative,
    Section,
    Share,
    Value,
    parameter,
    setting,
)


class Restriction(Section):
    areas: Names | None = setting("By default all.")
    first_year: int | None = setting("By default the run's.")
    last_year: int | None = setting("Included. By default the run's.")
    fleets: Names | None = setting("By default all.")
    riggings: Names | None = setting("By default all.")
    size_classes: Names | None = setting("By default all.")
    min_length: NotNegative | None = setting("Binds vessels of at least this many metres.")
    max_length: NotNegative | None = setting("Binds vessels under this many metres.")
    min_tonnage: NotNegative | None = setting("Binds vessels of at least this many GT.")
    max_tonnage: NotNegative | None = setting("Binds vessels under this many GT.")
    min_power: NotNegative | None = setting("Binds vessels of at least this many kW.")
    max_power: NotNegative | None = setting("Binds vessels under this many kW.")


class Closure(Restriction):
    """Ground on which the vessels that match every key may not fish."""

    areas: Names = setting("The areas closed.", ...)
    months: list[Annotated[int, Field(ge=1, le=12)]] | None = setting("By default all year.", min_length=1)
    dates: list[str] | None = setting(
        'First and last day, in place of `months`: `["03-15", "05-14"]`. They may span New Year.',
        min_length=2,
        max_length=2,
    )


class SeaDays(Restriction):
    """A limit on each vessel's days, counting those that match every key."""

    days: Value = parameter("The limit.", "year period", ..., missing=NO_LIMIT)
    per: Literal["year", "period"] = setting(
        "A yearly allowance is used from January until it runs out.", "year"
    )


class Quotas(Section):
    """How a TAC reaches the vessels. Without it, all race for one pool."""

    system: System = setting(
        "Within each pool: a race, a quota for each vessel, or one that is leased.", "pool"
    )
    split_by: list[Literal["fleet", "country", "size_class", "port"]] = setting(
        "The pools. By default one, or with `rights` one for each country.", []
    )
    rights: Value = parameter(
        "The pools' shares in any unit, or their tonnes landed in years before the run. "
        "By default the sum of their vessels' claims.",
        "stock year fleet vessel",
        missing=0,
    )
    basis: Basis = setting("A vessel's claim.", "catching_power")
    years: int = setting("Years of landings behind a right or a claim.", 5, ge=1, le=100)
    fading: Share = setting("Weight of a year's landings relative to the year after.", 1.0)
    rolling: bool = setting("Work the shares out anew each year, and not once for all.", False)


class Regulations(Section):
    """Regulations that hold in every regime."""

    closures: list[Closure] = []
    sea_days: list[SeaDays] = []
    tac: Value = parameter("Tonnes landed a year.", "stock year", missing=NO_LIMIT)
    over_quota: OverQuota = setting(
        "Fishing beyond a TAC stops, or its catch is discarded, landed in secret, or landed openly.", "stop"
    )
    quotas: Quotas | None = None
    landing_obligation: list[str] = setting("Stocks of which all that is caught must be landed.", [])
    minimum_size: Value = parameter("Cm. Smaller fish are discarded.", "stock year period area", missing=0)
    mesh: Value = parameter(
        "Smallest mesh allowed, mm. Smaller ones are replaced.", "rigging fleet year period", missing=0
    )


class Regime(Regulations):
    """One way to manage. It takes the keys of `[regulations]` too. The first regime is the reference."""

    label: str | None = setting("Its name in the report.")
    stocks: dict[str, dict[str, Any]] = setting("Keys of `[stocks]` to override.", {})
    fleets: dict[str, dict[str, Any]] = setting("Keys of `[fleets]` to override.", {})
    economy: dict[str, Any] = setting("Keys of `[economy]` to override.", {})
