"""The table and the sentences of a report's first screen."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from fleetwake.results import comparison
from fleetwake.results.about import About
from fleetwake.results.comparison import Change, Key
from fleetwake.results.horizons import horizon_changes, horizon_years
from fleetwake.results.losers import losers
from fleetwake.results.payback import paybacks, profit_changes
from fleetwake.results.tables import ResultTables
from fleetwake.views import wording
from fleetwake.views.report import losers as loser_words
from fleetwake.views.report import payback as payback_words
from fleetwake.views.wording import amount, percent

_HORIZONS = {"first_year": "first year", "long_run": "long run"}
_MOST_STOCKS = 2
_SHORT_RUN = 10
"""With fewer years, the long run is a mean of fewer than five."""


class Cell(NamedTuple):
    """The text of a table's cell, and the small print beneath it."""

    text: str
    beneath: str = ""


class Answer:
    """Writes what a manager asks first: the first year, the long run, the payback, and who loses."""

    def __init__(self, results: ResultTables) -> None:
        self._results, self._about = results, results._about
        self._regimes = list(self._about.regimes)[1:] or [self._about.reference]
        self._years = {name: horizon_years(results, name) for name in self._regimes}
        self._changes = {name: horizon_changes(results, name) for name in self._regimes}
        self.paybacks = paybacks(results)
        known = self._changes[self._regimes[0]]["first_year"]
        wanted = (comparison.profit_column(self._about), "days", "jobs")
        self._fleet_keys = [(name, "") for name in wanted if (name, "") in known]

    def sentences(self, regime: str) -> list[str]:
        found = self.paybacks.get(regime)
        sentences = [
            self._first_and_last(regime),
            self._worst_year(regime) if found else "",
            payback_words.sentence(found, self._about) if found else "",
            loser_words.sentence(losers(self._results).query("regime == @regime"), self._about),
        ]
        return list(filter(None, sentences))

    def table(self) -> list[list[Cell]]:
        """The headings, and then the rows: one for each regime if several are compared."""
        return self._by_regime() if len(self._regimes) > 1 else self._by_indicator(self._regimes[0])

    def _first_and_last(self, regime: str) -> str:
        """The change in profit, or without money in days, at each horizon."""
        if not self._fleet_keys:
            return ""
        key, sentences = self._fleet_keys[0], []
        subject = "days at sea are" if key[0] == "days" else f"{wording.profit_name(self._about)} is"
        last_in_force = comparison.years_in_force(self._results, regime)[-1]
        for horizon, years in self._years[regime].items():
            change = _in_words(key, self._changes[regime][horizon][key], len(years) > 1, self._about)
            when = wording.years(years) + ", after it has ended" * (years[0] > last_in_force)
            sentences.append(f"In the {_HORIZONS[horizon]}, {when}, {subject} {change}.")
        count = self._about.last_year + 1 - self._years[regime]["first_year"][0]
        if 1 < count < _SHORT_RUN and self._about.stocks:
            sentences.append(
                f"The run follows it for only {count} years, so that may not be its final effect."
            )
        return " ".join(sentences)

    def _worst_year(self, regime: str) -> str:
        """Empty unless a later year loses more than the first."""
        change = profit_changes(self._results, regime)[0].mean(axis=1)
        first = min(change[self._years[regime]["first_year"][0]], 0.0)
        if change.min() >= first * (1 + 1e-6):
            return ""
        loss = wording.money(-change.min(), self._about)
        return f"The worst year is {change.idxmin()}, with a loss of {loss}."

    def _by_indicator(self, regime: str) -> list[list[Cell]]:
        about, horizons = self._about, self._years[regime]
        in_force = comparison.years_in_force(self._results, regime)
        columns: dict[str, Sequence[int]] = {"First year": horizons["first_year"]}
        if all(in_force != list(years) for years in horizons.values()):
            columns["All years" if in_force == list(about.years) else "While in force"] = in_force
        if "long_run" in horizons:
            columns["Long run"] = horizons["long_run"]
        changes = [comparison.changes_to_show(self._results, years)[regime] for years in columns.values()]
        keys = [(name, stock) for stock in self._stocks()[:_MOST_STOCKS] for name in ("ssb_t", "landings_t")]
        is_alone, rows = regime == about.reference, []
        for key in [*self._fleet_keys, *keys]:
            cells = [Cell(amount(own[key].level)) if is_alone else _cell(key, own[key]) for own in changes]
            in_percent = not is_alone and all(wording.shown(key, own[key])[1] for own in changes)
            unit = "" if in_percent else wording.unit(key[0], about)
            rows.append([Cell(wording.title(key, about), unit), *cells])
        headings = [Cell(name, wording.years(years)) for name, years in columns.items()]
        return [[Cell("" if is_alone else "Change in"), *headings], *rows]

    def _by_regime(self) -> list[list[Cell]]:
        about = self._about
        columns = [[Cell("Change under"), *(Cell(about.regimes[name].label) for name in self._regimes)]]
        for key in self._fleet_keys[:1]:
            columns += [self._column(key, horizon) for horizon in _HORIZONS]
        if self.paybacks:
            cells = [
                Cell(payback_words.verdict(own), wording.runs(own.share, about) * (about.replicates > 1))
                for own in self.paybacks.values()
            ]
            columns.append([Cell("Paid for itself by"), *cells])
        keys = [key for key in self._fleet_keys[1:] if key[0] == "days"]
        keys += [("ssb_t", stock) for stock in self._stocks()[:1]]
        last = "long_run" if any("long_run" in own for own in self._years.values()) else "first_year"
        columns += [self._column(key, last) for key in keys]
        return [list(row) for row in zip(*filter(None, columns), strict=True)]

    def _column(self, key: Key, horizon: str) -> list[Cell]:
        """Empty if no regime has that horizon. The years are in the heading, unless they differ by regime."""
        years = {name: wording.years(own[horizon]) for name, own in self._years.items() if horizon in own}
        if not years:
            return []
        changes = {name: self._changes[name][horizon][key] for name in years}
        cells = {name: _cell(key, change) for name, change in changes.items()}
        when = [_HORIZONS[horizon], *set(years.values())]
        if len(when) > 2:
            when, cells = when[:1], {name: cell._replace(beneath=years[name]) for name, cell in cells.items()}
        title = wording.title(key, self._about)
        if not all(wording.shown(key, change)[1] for change in changes.values()):
            unit = wording.unit(key[0], self._about)
            title += f", {unit.removesuffix(' a year') if horizon == 'first_year' else unit}"
        return [Cell(title, "\n".join(when)), *(cells.get(name, Cell("")) for name in self._regimes)]

    def _stocks(self) -> list[str]:
        """The stocks, from the one whose biomass changes most in the end."""
        last = [list(own.values())[-1] for own in self._changes.values()]

        def largest(stock: str) -> float:
            changes = (own["ssb_t", stock].percent.mean for own in last)
            return max((abs(each) for each in changes if not math.isnan(each)), default=0.0)

        return sorted(self._about.stocks, key=largest, reverse=True)


def _cell(key: Key, change: Change) -> Cell:
    estimate, in_percent = wording.shown(key, change)
    text = percent(estimate.mean, True) if in_percent else amount(estimate.mean, True)
    if not in_percent and text != "0" and not math.isnan(change.percent.mean):
        text += f" ({percent(change.percent.mean, True)})"
    texts = map(wording.brief, (text, wording.interval(estimate, in_percent, True)))
    return Cell(*(re.sub(" (?=[mb])", "\N{NO-BREAK SPACE}", each) for each in texts))


def _in_words(key: Key, change: Change, yearly: bool, about: About) -> str:
    size = abs(change.difference.mean)
    if amount(size) == "0" or size < 1e-9 * abs(change.level):
        return "unchanged"
    words = (amount(size) if key[0] == "days" else wording.money(size, about)) + " a year" * yearly
    share = "" if math.isnan(change.percent.mean) else percent(change.percent.mean, True)
    return f"{words} {'higher' if change.difference.mean > 0 else 'lower'}{wording.bracket(share)}"
