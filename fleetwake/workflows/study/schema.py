"""The keys of a study file."""

from typing import Annotated, Any, Literal

from pydantic import Field

from calibration.choices.two_step import Constants
from fleetwake.files.tables.dates import DateOrder
from fleetwake.scenario.schema.regimes import Closure
from fleetwake.scenario.schema.section import Names, NotNegative, Positive, Section, Share, setting

_DATES = "Settles a date such as 01/02/2019, where the file does not."


class Logbook(Section):
    """The logbook, and how to read it."""

    file: str = setting("A table of trips, or of VMS or AIS pings.", ...)
    columns: dict[str, str] = setting(
        "For each field, its column, unless that has a plain or EFLALO name.", {}
    )
    dates: DateOrder | None = setting(_DATES)
    encoding: str | None = setting("The code page of a file that is not Unicode, such as `cp1250`.")
    fishing_speeds: Annotated[list[NotNegative], Field(min_length=2, max_length=2)] | None = setting(
        "For pings: the least and the most knots at which a vessel is fishing."
    )
    ports: dict[str, str] = setting("For a code in the logbook or register, the scenario's port.", {})
    year: int | None = setting(
        "The one that `build` uses. By default the last whole one, up to the scenario's first and "
        "`fit.last_year`; or else the first after the scenario's."
    )


class Register(Section):
    """The vessel register, and how to read it."""

    file: str = setting("An export of the EU fleet register.", ...)
    date: Any = setting("On which to take the fleet from a history of events.")
    dates: DateOrder | None = setting(_DATES)
    encoding: str | None = setting("The code page of a file that is not Unicode, such as `cp1250`.")


class Stock(Section):
    """A stock's files, each Lowestoft or a table of years by ages."""

    index: str | None = setting(
        "A Lowestoft index or a stock from FLR, for those of the next seven that are not given."
    )
    catch_numbers: str | None = setting("Needed with `terminal_f`.")
    stock_weight: str | None = setting("Kg.")
    catch_weight: str | None = setting("Kg. By default the stock's.")
    maturity: str | None = setting("Share mature.")
    natural_mortality: str | None = setting("Per year.")
    numbers: str | None = setting("An assessment's fish on 1 January.")
    fishing_mortality: str | None = setting("The same assessment's F.")
    terminal_f: Positive | None = setting(
        "In place of those two, run a VPA that ends with this F at the most fished age."
    )
    unit: Positive = setting("The fish that 1 stands for in the files, unless FLR states it.", 1000.0)
    species: str | None = setting("Its code in the logbook's columns. By default its name.")
    recruitment: Literal["constant", "beverton_holt", "hockey_stick", "ricker", "deriso_schnute"] = setting(
        "The curve to fit.", "hockey_stick"
    )
    mixing: Share | None = setting(
        "Share of the fish that spreads anew over the areas in a year. Needed unless the outline has "
        "`migration`, and for areas that are cut, `diffusion`."
    )


class Fleet(Section):
    """A fleet that `fleetwake build` makes from the data."""

    riggings: dict[str, Names] = setting("For each rigging, its gear codes.", ..., min_length=1)
    size_classes: dict[str, NotNegative] = setting("For each class, the least length in metres.", {})


class Fit(Section):
    """For `fleetwake fit`. It needs no key."""

    effort: str | None = setting(
        "In place of the logbook: a table of `days` by `year`, `period` and `area`. It may have `fleet`, "
        "`size_class`, `port`, `country`, `kg` and `value`."
    )
    fleets: Names | None = setting("By default all that have vessels in the data.")
    area: list[str] | None = setting(
        "The terms of the area choice. By default the scenario's, or else `value_per_day`, `distance` and "
        "`tradition`, as far as the data allow."
    )
    rigging: list[str] | None = setting("The terms of the rigging choice. By default the scenario's.")
    constants: Constants = setting("Each alternative's.", "always")
    spread: list[str] | None = setting(
        "Area terms whose coefficient differs between vessels: a mixed logit. Without `area`, the scenario's."
    )
    draws: int = setting("Of each vessel's coefficients, for `spread`.", 200, ge=2, le=100_000)
    expectations: dict[str, Any] | None = setting("Replaces the fleet's `expectations`.")
    history: dict[str, Any] | None = setting("Replaces the fleet's `history`, whose `file` the fit writes.")
    displacement: dict[str, Any] | None = setting("Replaces the fleet's `displacement`.")
    weight: Literal["days", "trips"] = setting(
        "What a trip counts for. By the day, the default is `trips`.", "days"
    )
    first_year: int | None = setting("Earlier years only give the vessels a memory.", ge=1)
    last_year: int | None = setting("Later years are held out, and scored.", ge=1)
    closures: list[Closure] = setting(
        "Those that held in the years of the data, as a scenario writes them.", []
    )
    regime: str | None = setting("Its closures hold too, in the scenario's years. By default the first.")
    covariance: bool = setting("Let each replicate of the new scenario draw its coefficients.", True)


class Observed(Section):
    """Observations for `fleetwake calibrate`, under a name of your own."""

    quantity: str | None = setting("What they are. By default their name.")
    file: str | None = setting("A table, or a Lowestoft file. By default the logbook.")
    by: list[str] | None = setting("For the logbook: what to sum by, besides year, fleet and stock.")
    part: str | None = setting(
        "Which survey of a Lowestoft file, which file of an index, or which slot from FLR."
    )
    column: str | None = setting("The table's column of values. By default that with the quantity's name.")
    where: dict[str, Any] = setting('What holds for all rows, or picks some, as in `{ stock = "cod" }`.', {})
    unit: Positive = setting("Multiplies the values, to give tonnes, days or fish.", 1.0)
    moment: Share | None = setting(
        "The fraction of the year at which a stock was counted. By default 0, or a survey's own."
    )
    relative: bool | None = setting(
        "An index: only its course over the years counts. By default a survey is."
    )
    weight: NotNegative = setting("In the chi-square. A tuning ignores it.", 1.0)


class Tuning(Section):
    """The observations that a parameter is tuned to."""

    to: str = setting("The name of the observations.", ...)
    by: list[str] | None = setting(
        "What gets a factor of its own. By default all their columns but year and age. Each stock and fleet "
        "does."
    )


class Parameter(Section):
    """Estimated by the least chi-square: scaled, or shifted if it may be negative."""

    target: str = setting("As in `stocks.cod.natural_mortality`.", ..., alias="key")
    by: list[str] = setting("What gets a factor of its own. By default one serves all.", [])
    where: dict[str, Any] = setting("Only these values, as in `{ age = [1, 2] }`.", {})
    limits: Annotated[list[float], Field(min_length=2, max_length=2)] | None = setting(
        "The least and most factor, or shift."
    )


class Curve(Section):
    """Fitted to a table of samples."""

    kind: str = setting(
        "`growth` (columns age, length), `weight` (length, weight), `maturity`, `selection` or `discards` "
        "(length, share), each with `count` or not; or a recruitment curve (year, ssb, recruits).",
        ...,
    )
    file: str = setting("The table.", ...)
    stock: str = setting("The stock.", ...)
    fleet: str | None = setting("For `selection` and `discards`.")
    rigging: str | None = setting("Likewise, if the fleet has several.")
    mesh: Positive | None = setting("Mm, in the trial of `selection`. By default the rigging's.")
    moment: Share | None = setting(
        "For `growth` by whole ages: the fraction of the year at which fish were caught."
    )
    unit: Positive = setting("The fish that 1 recruit stands for.", 1.0)


class Calibrate(Section):
    """For `fleetwake calibrate`. Curves come first, then the parameters, and then all tunings together."""

    curves: list[Curve] = []
    parameters: list[Parameter] = []
    equilibrium: list[str] = setting("Stocks that should start as they end.", [])
    recruitment: list[Tuning] = setting("Tunes the height of the recruitment curve to `landings`.", [])
    catchability: list[Tuning] = setting("Tunes it to `landings`, `f` or `area_f`.", [])
    area_constants: list[Tuning] = setting("Tunes them to the shares of `effort`.", [])
    tolerance: float = setting("How near a tuning must come, relative.", 0.001, ge=1e-5, le=0.5)
    regime: str | None = setting("The one that held. By default the first.")
    last_year: int | None = setting("Later observations are held out, and scored.", ge=1)


class StudyKeys(Section):
    """A study names the data, and says what to estimate from them."""

    format: Literal[1] = setting("The version of this format.", 1)
    logbook: Logbook | None = None
    register_: Register | None = Field(None, alias="register")
    stocks: dict[str, Stock] = {}
    fleets: dict[str, Fleet] = {}
    fit: Fit = Fit()
    observed: dict[str, Observed] = {}
    calibrate: Calibrate = Calibrate()
