"""The app's controls, and the scenario that their values make."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from abm.choice.expectations import BELIEF_TERMS
from abm.economics.accounts import ITEMS
from abm.model import Fishery
from abm.regulations.restrictions import Closure
from fleetwake.errors import InputError
from fleetwake.scenario.draft import Draft
from fleetwake.scenario.key_paths import value_at
from fleetwake.scenario.loading import Scenario
from fleetwake.scenario.schema.section import KeyPath
from fleetwake.views.app.closures import REMARK, Shape, closure_keys
from fleetwake.views.app.setting import MOST_FACTOR, Setting
from fleetwake.views.wording import amount
from spatial.randomness import Draws

OPEN, CLOSED = "open_sea", "closed_sea"
_NO_UTILITIES = "The vessels here follow a strategy that does not use it."
_HABIT_TERMS = ("tradition", "habit", "last_days", "log_past_share")
_MONEY_TERMS = ("profit_per_day", "value_per_day", "last_revenue", "last_cash_flow")
_SOURCES = {"own": "Own trips", "port": "The home port", "fleet": "The whole fleet", "truth": "The truth"}
_FACTORS = (0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, MOST_FACTOR)
_DETECTIONS = (0, 0.01, 0.02, 0.05, 0.1, 0.2)
_FINE_IN_DAYS, _UTILITY_OF_A_DAY, _TRESPASS_CONSTANT = 10, 3.0, -1.0
"""For a fleet without its own: the fine in days of revenue, the utility of one such day, and the constant."""


class Slider(NamedTuple):
    """A slider as the page draws it. `key` is its field in `Setting`."""

    key: str
    title: str
    meaning: str
    options: list[tuple[Any, str]]
    """Each value with its label. The slider starts at None. Empty if it would change nothing here."""


class Controls:
    """Turns a `Setting` into a scenario that has two of the given one's `regimes`.

    The closure is added to the second. Sessions share this object, so it never changes.
    """

    def __init__(self, scenario: Scenario, regimes: tuple[str, str]) -> None:
        self._scenario, self._regimes = scenario, dict(zip((OPEN, CLOSED), regimes, strict=True))
        setups = [scenario._setup(each) for each in regimes]
        fleets = [fleet for setup in setups for fleet in setup.fleets]
        self._models = [(fleet.name, fleet.choice_model) for fleet in fleets if fleet.choice_model]
        if not any(fleet.has_vessels for fleet in fleets):
            raise InputError(
                f"{scenario._source.path}: has no fleet with vessels, so there is nothing to show"
            )
        self._has_closures = {
            side: bool(setup.regulations.policy.closure_steps)
            or any(isinstance(rule, Closure) for rule in setup.regulations.rules)
            for side, setup in zip(self._regimes, setups, strict=True)
        }

    def sliders(self) -> list[Slider]:
        factors = [(None if each == 1 else each, f"\N{MULTIPLICATION SIGN} {each:g}") for each in _FACTORS]
        added = [(each or None, f"{each:g}") for each in _FACTORS]
        sources = {model.learning.source for name, model in self._models if name in self._learning_fleets}
        source_options: list[tuple[Any, str]] = [
            (None if {key} == sources else key, label) for key, label in _SOURCES.items()
        ]
        weighs = bool(self._models)
        may_trespass = any(model.trespass for _, model in self._models)
        own: list[tuple[Any, str]] = [(None, "The scenario's")]
        detections = [(each, f"{each:.0%} a day") for each in _DETECTIONS]
        money, fuel = self._terms(_MONEY_TERMS), "economy.fuel_price" in self._scenario._source.parameter_keys
        return [
            Slider(
                "tradition",
                "Tradition",
                "How strongly skippers return to where they fished before." if weighs else _NO_UTILITIES,
                factors if self._terms(_HABIT_TERMS) else added * weighs,
            ),
            Slider(
                "profit_seeking",
                "Profit-seeking",
                "How strongly they follow the money." if money else "No choice of area here weighs money.",
                factors if money else [],
            ),
            Slider(
                "fuel_price",
                "Fuel price",
                "Dearer fuel makes far grounds pay less." if fuel else "This scenario has no fuel price.",
                factors if fuel else [],
            ),
            Slider(
                "information",
                "Information",
                "Whose catches a skipper learns from." if sources else "No choice here rests on beliefs.",
                own * (len(sources) > 1) + source_options if sources else [],
            ),
            Slider(
                "enforcement",
                "Enforcement",
                f"The chance of being caught in closed ground. {self._fine_text()}"
                if weighs
                else _NO_UTILITIES,
                (own * may_trespass + detections + [("obeyed" if may_trespass else None, "All obey")])
                * weighs,
            ),
        ]

    def draft(self, setting: Setting, shapes: Sequence[Shape] = ()) -> Draft:
        """The scenario with the two regimes, the sliders' values and the closure."""
        scenario = self._scenario
        rules = {side: scenario._code.rules.get(name, ()) for side, name in self._regimes.items()}
        draft = Draft(scenario._source, replace(scenario._code, rules=rules))
        given = draft.document.pop("regimes", {})
        draft.document["regimes"] = regimes = {
            side: {"label": name} | deepcopy(given.get(name, {})) for side, name in self._regimes.items()
        }
        draft.remove("uncertainty")  # the app shows the central values, and so does its download
        same = self._regimes[OPEN] == self._regimes[CLOSED]
        if added := closure_keys(draft, setting, shapes):
            closures = [*regimes[CLOSED].get("closures", []), *added]
            draft.set(("regimes", CLOSED, "closures"), closures, REMARK, digits=17)
            label, is_plain = regimes[CLOSED]["label"], same and not self._has_closures[CLOSED]
            regimes[CLOSED]["label"] = "With the closure" if is_plain else f"{label}, plus the closure"
        elif same:
            regimes[CLOSED]["label"] += " (the same)"
        self._apply_sliders(draft, setting)
        if setting.enforcement is not None and (added or any(self._has_closures.values())):
            self._apply_enforcement(draft, setting.enforcement, bool(added))
        return draft

    def _apply_sliders(self, draft: Draft, setting: Setting) -> None:
        if setting.tradition and not self._terms(_HABIT_TERMS):
            for name in dict(self._models):
                draft.set(("fleets", name, "choice", "area", "terms", "tradition"), setting.tradition, REMARK)
        for factor, names in ((setting.tradition, _HABIT_TERMS), (setting.profit_seeking, _MONEY_TERMS)):
            for fleet, decision, term in self._terms(names) if factor is not None else ():
                for part in ("terms", "spread"):
                    _scale(draft, ("fleets", fleet, "choice", decision, part, term), factor)
                _remove(draft, ("fleets", fleet, "choice", "covariance"))  # it is of the old coefficients
        _scale(draft, ("economy", "fuel_price"), setting.fuel_price)
        for name in self._learning_fleets if setting.information else ():
            _remove(draft, path := ("fleets", name, "expectations", "source"))
            draft.set(path, setting.information, REMARK)

    def _apply_enforcement(self, draft: Draft, detection: float | str, closes: bool) -> None:
        _remove(draft, ("enforcement",))
        draft.remove("regulations", "enforcement")
        for name, model in self._models:
            path = ("fleets", name, "choice", "trespass")
            if detection == "obeyed":
                _remove(draft, path)
            elif model.trespass is None or "expected_fine" not in model.trespass.terms:
                _remove(draft, path)
                coefficient = _UTILITY_OF_A_DAY / self._revenue_per_day
                terms = {"gain": coefficient, "expected_fine": -coefficient}
                draft.set(path, {"constant": _TRESPASS_CONSTANT, "terms": terms}, REMARK, digits=2)
        for side, has_closures in self._has_closures.items() if detection != "obeyed" else ():
            if has_closures or (closes and side == CLOSED):
                fine = self._own_fine(side)
                fine = _FINE_IN_DAYS * self._revenue_per_day if fine is None else fine
                draft.set(("regimes", side, "enforcement"), {"detection": detection, "fine": fine}, REMARK)

    def _fine_text(self) -> str:
        if all(self._own_fine(side) is not None for side in self._regimes):
            return "The fine is the scenario's."
        currency = self._scenario._document.economy.currency
        assumed = f"{amount(_FINE_IN_DAYS * self._revenue_per_day)} {currency}".strip() + " (assumed)"
        if any(self._own_fine(side) is not None for side in self._regimes):
            return f"The fine is the regime's own, or else {assumed}."
        return f"The fine is {assumed}."

    def _own_fine(self, side: str) -> Any:
        places = [("regimes", self._regimes[side]), ("regulations",)]
        fines = [value_at(self._scenario._source.document, (*at, "enforcement", "fine")) for at in places]
        return next((fine for fine in fines if fine is not None), None)

    @cached_property
    def _revenue_per_day(self) -> float:
        """A sea day's revenue in the first year, to two digits."""
        setup = self._scenario._setup(self._regimes[OPEN])
        model = Fishery(setup, Draws(seed=1, replicate=0, random=True))
        for _ in range(model.clock.periods):
            model.step()
        totals = sum(model.fleets[name].vessels.totals.sum(axis=0) for name in dict(self._models))
        sums = dict(zip(ITEMS, totals, strict=True))  # type: ignore[arg-type]
        return float(f"{sums['revenue'] / (sums['days'] or 1):.2g}") or 1.0

    def _terms(self, names: tuple[str, ...]) -> list[tuple[str, str, str]]:
        """The (fleet, decision, term) of each utility term with one of these names."""
        found = [
            (fleet, decision, term)
            for fleet, model in self._models
            for decision in ("area", "rigging")
            for term in getattr(model, decision).terms
            if term in names
        ]
        return list(dict.fromkeys(found))

    @property
    def _learning_fleets(self) -> list[str]:
        return [
            name
            for name, model in self._models
            if any(
                each and BELIEF_TERMS & each.terms.keys() for each in (model.go, model.area, model.rigging)
            )
        ]


def _scale(draft: Draft, path: KeyPath, factor: float | None) -> None:
    """Multiply a parameter, also where a regime overrides it."""
    for place in (path, ("regimes", OPEN, *path), ("regimes", CLOSED, *path)):
        if factor is not None and draft.has(*place):
            draft.scale(place, factor, f"assumed: times {factor:g} in the app")


def _remove(draft: Draft, path: KeyPath) -> None:
    draft.remove(*path)
    draft.remove("regimes", OPEN, *path)
    draft.remove("regimes", CLOSED, *path)
