"""Numbers and findings in plain words."""

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from fleetwake.results.about import About
from fleetwake.results.comparison import Change, Estimate, profit_column
from fleetwake.results.comparison import Key as Key

_STAKEHOLDERS = {
    "owners": "Owners",
    "other_owners": "Owners of given effort",
    "crew_income": "Crew's income",
    "crew": "Crew, beyond other work",
    "treasury": "Treasury",
    "society": "Society",
}
_PROFITS = ("profit", "value_added", "gross_profit", "net_profit")
_SEABED = {
    "benthic_state_km2": "Seabed's state \N{MULTIPLICATION SIGN} area",
    "footprint_km2": "Footprint of trawling",
}
MODELS = {"agents": "Agents", "fishrent": "FISHRENT", "nimed": "NIMED", "ecosim": "Ecosim"}


def amount(value: float, signed: bool = False) -> str:
    """A number to three significant figures, as text."""
    value = float(f"{value:.3g}") if abs(value) >= 0.0005 else 0.0
    size, suffix = abs(value), ""
    for scale, name in ((1e9, " billion"), (1e6, " million")):
        if size >= scale:
            size, suffix = size / scale, name
            break
    digits = f"{size:,.0f}" if size >= 100 else f"{size:.3g}" if size >= 1 else f"{round(size, 3):g}"
    return _sign(value, signed) + digits + suffix


def days_text(days: float) -> str:
    return f"{amount(days)} day{'s' * (amount(days) != '1')}"


def money(value: float, about: About) -> str:
    return f"{amount(value)} {about.currency}".rstrip()


def brief(text: str) -> str:
    """The text with its millions and billions cut short, for a narrow table."""
    return text.replace(" million", " m").replace(" billion", " bn")


def runs(share: float, about: About) -> str:
    """A share of the replicates, as in `18 of 20 runs`."""
    return f"{round(share * about.replicates):,} of {about.replicates:,} runs"


def profit_name(about: About) -> str:
    return profit_column(about).replace("_", " ")


def percent(value: float, signed: bool = False) -> str:
    value = round(value, 1) if abs(value) < 9.95 else round(value)
    return f"{_sign(value, signed)}{abs(value):,g}%"


def _sign(value: float, signed: bool) -> str:
    return "\N{MINUS SIGN}" if value < 0 else "+" if signed and value > 0 else ""


def interval(estimate: Estimate, in_percent: bool, signed: bool = False) -> str:
    """An estimate's range as text. Empty if it has none, or if both ends are the same after rounding."""
    if math.isnan(estimate.low):
        return ""
    low, high = ((percent if in_percent else amount)(end, signed) for end in (estimate.low, estimate.high))
    return "" if low == high else f"{low} to {high}"


def bracket(text: str) -> str:
    return f" ({text})" if text else ""


def unit(indicator: str, about: About) -> str:
    money = about.currency or "money"
    return {
        "ssb_t": "tonnes",
        "landings_t": "tonnes a year",
        "f_mean": "per year",
        "days": "days a year",
        **dict.fromkeys(("revenue", "income", *_PROFITS), f"{money} a year"),
        "break_even_ratio": "revenue over break-even revenue",
        "vessels": "number",
        "jobs": "full-time",
        **dict.fromkeys(_SEABED, "km²"),
        **dict.fromkeys(("npv", *_STAKEHOLDERS), money),
    }[indicator]


def title(key: Key, about: About) -> str:
    indicator, stock = key
    if not stock:
        names = {"days": "Days at sea", "npv": "Net present value", "break_even_ratio": "Break-even ratio"}
        return (names | _STAKEHOLDERS | _SEABED).get(indicator, indicator.capitalize().replace("_", " "))
    first, last = about.stocks[stock].f_ages
    names = {"ssb_t": "SSB", "landings_t": "landings", "f_mean": f"F({first}-{last})"}
    if about.stocks[stock].biomass_only:
        names |= {"ssb_t": "biomass", "f_mean": "harvest ratio" if about.model == "fishrent" else "F"}
    return f"{about.stocks[stock].label} {names[indicator]}"


def title_with_unit(key: Key, about: About) -> str:
    return f"{title(key, about)}, {unit(key[0], about)}"


def change_row(key: Key, changes: Iterable[float], percents: Collection[float], about: About) -> list[str]:
    """A title, and some changes in percent. Changes in profit, or without a percentage, are amounts."""
    if key[0] in _PROFITS or any(map(math.isnan, percents)):
        return [title_with_unit(key, about), *(amount(each, True) for each in changes)]
    return [title(key, about), *(percent(each, True) for each in percents)]


_SHARES = {
    "added_value_share": "Added value over revenue",
    "gross_margin_share": "Gross margin over revenue",
    "return_on_sales": "Return on sales",
    "return_on_investment": "Return on investment",
    "excess_return": "The same, less the discount rate",
    "revenue_per_capital": "Revenue over capital",
}


def measure(name: str, about: About) -> str:
    """The title of a column of `results.indicators()`, with its unit."""
    words = name.replace("landings_t", "landings").replace("kg_per", "landings_per").replace("_", " ")
    words = (
        words.capitalize()
        .replace("gt day", "GT-day")
        .replace("gt", "GT")
        .replace("per crew", "per crew member")
    )
    units = {"landings": "tonnes", "kg": "kg", "crew": "people"}
    return _SHARES.get(name) or f"{words}, {units.get(name.partition('_')[0], about.currency or 'money')}"


def measure_value(name: str, value: float) -> str:
    return "" if math.isnan(value) else percent(100 * value) if name in _SHARES else amount(value)


def decision(measure: str, subject: str, about: About) -> tuple[str, str]:
    """The title and unit of a row of `results.decisions`."""
    if measure == "effort":
        return f"{about.fleets[subject].label}: days allowed", "days a year"
    if measure == "closure_step":
        return f"Closures for {about.stocks[subject].label}", "step on the ladder"
    return f"Sea days for {subject}", "days a year per vessel"


def shown(key: Key, change: Change) -> tuple[Estimate, bool]:
    """The change as a percentage where that is meaningful, and whether it is one. Profit can be near zero."""
    as_amounts = (*_PROFITS, "break_even_ratio", "first_profit", "npv", *_STAKEHOLDERS)
    in_percent = key[0] not in as_amounts and not math.isnan(change.percent.mean)
    return (change.percent if in_percent else change.difference), in_percent


class TextTable(NamedTuple):
    """A table of text, ready to print."""

    headings: list[str]
    rows: list[list[str]]
    text_columns: int = 1
    """How many of the first columns hold words. The others hold numbers."""


def group(name: object, about: About) -> str:
    """The label of a port, or of a fleet and size class."""
    if isinstance(name, tuple):
        return about.fleets[name[0]].label + ("" if name[1] == "all" else f", {name[1]}")
    return about.ports[str(name)].label if name in about.ports else "no port given"


class Row(NamedTuple):
    """A row of the table that compares regimes, as text."""

    title: str
    unit: str
    level: str
    """The mean under the reference."""
    changes: list[tuple[str, str, str]]
    """For each other regime: the change, its range, and the margin of error of its mean."""


def table(changes: dict[str, dict[Key, Change]], about: About) -> list[Row]:
    def cell(key: Key, change: Change) -> tuple[str, str, str]:
        estimate, in_percent = shown(key, change)
        number, margin = percent if in_percent else amount, ""
        if spread := interval(estimate, in_percent, True):
            margin = "\N{PLUS-MINUS SIGN}" + number(change.percent_margin if in_percent else change.margin)
        return number(estimate.mean, True), spread, margin

    reference, *others = changes.values()
    return [
        Row(
            title(key, about),
            unit(key[0], about),
            amount(own.level),
            [cell(key, other[key]) for other in others],
        )
        for key, own in reference.items()
    ]


def outcomes(
    changes: dict[Key, Change], first_difference: tuple[int, Change] | None, about: About
) -> list[str]:
    """A sentence for each stock, one for the fleets, and one for the first year that differs."""
    sentences = []
    for name, stock in about.stocks.items():
        ssb, landings = (
            _change_text((column, name), changes[column, name], about) for column in ("ssb_t", "landings_t")
        )
        kind = "biomass" if stock.biomass_only else "spawning biomass"
        sentences.append(f"{stock.label}: {kind} is {ssb}, and landings are {landings}.")
    subjects = {
        "days": "days at sea are",
        "profit": "profit is",
        "net_profit": "net profit is",
        "jobs": "jobs are",
    }
    clauses = [
        f"{subjects[key[0]]} {_change_text(key, change, about)}"
        for key, change in changes.items()
        if key[0] in subjects
    ]
    if clauses:
        no_jobs = (
            "" if ("jobs", "") in changes else " Jobs are not counted, because a fleet's crew is not given."
        )
        sentences.append(f"The fleets: {listed(clauses)}.{no_jobs}")
    if first_difference and about.first_year < about.last_year:
        change = _change_text(("first_profit", ""), first_difference[1], about)
        sentences.append(f"In {first_difference[0]}, the first year that differs, profit is {change}.")
    return sentences


def _change_text(key: Key, change: Change, about: About) -> str:
    estimate, in_percent = shown(key, change)
    size = percent(abs(estimate.mean)) if in_percent else amount(abs(estimate.mean))
    spread = bracket(interval(estimate, in_percent, True))
    if size in ("0", "0%"):
        return f"unchanged{spread}"
    units = {
        "ssb_t": "t",
        "landings_t": "t a year",
        **dict.fromkeys(_PROFITS, f"{about.currency} a year"),
        "first_profit": about.currency,
    }
    words = [size, "" if in_percent else units.get(key[0], ""), "higher" if estimate.mean > 0 else "lower"]
    return " ".join(" ".join(words).split()) + spread


def basis(about: About) -> str:
    """A sentence on the years and the runs that the figures come from."""
    years = f"Figures are means over {about.first_year}-{about.last_year}"
    years = f"Figures are for {about.first_year}" if about.first_year == about.last_year else years
    if about.mode == "expected":
        return f"{years}, from one run without randomness, so they have no ranges."
    if about.replicates == 1:
        return f"{years}, from a single random run, so they have no ranges and may owe much to chance."
    few = " With so few runs the ranges are rough." if about.replicates < 10 else ""
    return f"{years} and {about.replicates} paired runs; a range holds 90% of the runs.{few}"


def runs_behind(about: About) -> str:
    """A sentence on the runs that the figures come from, for figures that name their own years."""
    if about.mode == "expected":
        return "Figures are from one run without randomness."
    if about.replicates == 1:
        return "Figures are from a single random run, and may owe much to chance."
    few = " With so few runs the ranges are rough." if about.replicates < 10 else ""
    return f"Figures are means of {about.replicates} paired runs; a range holds 90% of the runs.{few}"


def years(given: Sequence[int]) -> str:
    """Sorted years as text, as in `2030-2032 and 2035`."""
    spans = [[year for _, year in run] for _, run in groupby(enumerate(given), lambda at: at[1] - at[0])]
    return listed([f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in spans])


def listed(parts: list[str]) -> str:
    return " and ".join(parts) if len(parts) < 3 else f"{', '.join(parts[:-1])}, and {parts[-1]}"
