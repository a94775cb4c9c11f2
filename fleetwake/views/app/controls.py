"""The app's controls, and the scenario that their values make."""

from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from abm.choice.expectations import BELIEF_TERMS
from abm.economics.accounts import ITEMS
from abm.model import Fishery
from abm.regulations.restrictions import Closure
from fleetwake.errors import InputError, unknown
from fleetwake.scenario.draft import Draft
from fleetwake.scenario.key_paths import value_at
from fleetwake.scenario.loading import Scenario
from fleetwake.scenario.schema.section import KeyPath
from fleetwake.scenario.source import Source
from fleetwake.views.wording import amount
from spatial.randomness import Draws

OPEN, CLOSED = "open_sea", "closed_sea"
_NO_UTILITIES = "The vessels here follow a strategy that does not use it."
_REMARK = "assumed: set in the app"
_HABIT_TERMS = ("tradition", "habit", "last_days", "log_past_share")
_MONEY_TERMS = ("profit_per_day", "value_per_day", "last_revenue", "last_cash_flow")
_SOURCES = {"own": "Own trips", "port": "The home port", "fleet": "The whole fleet", "truth": "The truth"}
_FACTORS = (0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 3, 4)
_DETECTIONS = (0, 0.01, 0.02, 0.05, 0.1, 0.2)
_FINE_IN_DAYS, _UTILITY_OF_A_DAY, _TRESPASS_CONSTANT = 10, 3.0, -1.0
"""For a fleet without its own: the fine in days of revenue, the utility of one such day, and the constant."""

Factor = Annotated[float, Field(ge=0, le=max(_FACTORS))]


class Setting(BaseModel):
    """The values of all controls. None leaves a parameter as the scenario has it."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    areas: list[str] = []
    months: list[Annotated[int, Field(ge=1, le=12)]] = list(range(1, 13))
    first_year: int | None = None
    tradition: Factor | None = None
    profit_seeking: Factor | None = None
    fuel_price: Factor | None = None
    information: Literal["own", "port", "fleet", "truth"] | None = None
    enforcement: Annotated[float, Field(ge=0, le=1)] | Literal["obeyed"] | None = None
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 1

    @property
    def closes(self) -> bool:
        return bool(self.areas and self.months)


class Slider(NamedTuple):
    """A slider as the page draws it. `key` is its field in `Setting`."""

    key: str
    title: str
    meaning: str
    options: list[tuple[Any, str]]
    """Each value with its label. The slider starts at None. Empty if it would change nothing here."""


class Controls:
    """Turns a `Setting` into a scenario.

    `regime` is the one that the closure is added to. All sessions share this object, so it never changes.
    """

    def __init__(self, scenario: Scenario, regime: str) -> None:
        self._scenario, self._regime = scenario, scenario._known(regime)
        fleets = scenario._setup(regime).fleets
        self._models = {f.name: f.choice_model for f in fleets if f.choice_model}
        if not any(fleet.has_vessels for fleet in fleets):
            raise InputError(
                f"{scenario._source.path}: has no fleet with vessels, so there is nothing to show"
            )
        regulations = scenario._setup(regime).regulations
        self._has_closures = regulations.policy.closure_steps or any(
            isinstance(r, Closure) for r in regulations.rules
        )
        self._sea = None
        self.start = self.draft(Setting()).load()
        self._sea = self.start._setup(OPEN).sea

    def sliders(self) -> list[Slider]:
        factors = [(None if each == 1 else each, f"\N{MULTIPLICATION SIGN} {each:g}") for each in _FACTORS]
        added = [(each or None, f"{each:g}") for each in _FACTORS]
        sources = {self._models[name].learning.source for name in self._learning_fleets}
        source_options: list[tuple[Any, str]] = [
            (None if {key} == sources else key, label) for key, label in _SOURCES.items()
        ]
        weighs = bool(self._models)
        may_trespass = any(model.trespass for model in self._models.values())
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

    def draft(self, setting: Setting) -> Draft:
        """The scenario with two regimes, which differ only by the closure."""
        scenario = self._scenario
        rules = dict.fromkeys((OPEN, CLOSED), scenario._code.rules.get(self._regime, ()))
        draft = Draft(scenario._source, replace(scenario._code, rules=rules), self._sea)
        regime = draft.document.pop("regimes", {}).get(self._regime, {})
        draft.document["regimes"] = {OPEN: regime | {"label": "Open sea"}}
        draft.remove("uncertainty")  # the app shows the central values, and so does its download
        self._apply_sliders(draft, setting)
        if setting.enforcement is not None and (setting.closes or self._has_closures):
            self._apply_enforcement(draft, setting.enforcement)
        draft.document["regimes"][CLOSED] = deepcopy(draft.document["regimes"][OPEN]) | {
            "label": "Closed sea"
        }
        if setting.closes:
            closures = [*regime.get("closures", []), self._closure(setting)]
            draft.set(("regimes", CLOSED, "closures"), closures, _REMARK, digits=17)
        return draft

    def _closure(self, setting: Setting) -> dict[str, Any]:
        for area in setting.areas:
            if area not in self.start.areas:
                raise InputError(unknown("area", area, self.start.areas))
        closure: dict[str, Any] = {"areas": list(dict.fromkeys(setting.areas))}
        if len(months := sorted(set(setting.months))) < 12:
            closure["months"] = months
        if setting.first_year is not None:
            if setting.first_year not in self.start.years:
                raise InputError(unknown("year", setting.first_year, self.start.years))
            closure["first_year"] = setting.first_year
        return closure

    def _apply_sliders(self, draft: Draft, setting: Setting) -> None:
        if setting.tradition and not self._terms(_HABIT_TERMS):
            for name in self._models:
                draft.set(
                    ("fleets", name, "choice", "area", "terms", "tradition"), setting.tradition, _REMARK
                )
        for factor, names in ((setting.tradition, _HABIT_TERMS), (setting.profit_seeking, _MONEY_TERMS)):
            for fleet, decision, term in self._terms(names) if factor is not None else ():
                for part in ("terms", "spread"):
                    _scale(draft, ("fleets", fleet, "choice", decision, part, term), factor)
                _remove(draft, ("fleets", fleet, "choice", "covariance"))  # it is of the old coefficients
        _scale(draft, ("economy", "fuel_price"), setting.fuel_price)
        for name in self._learning_fleets if setting.information else ():
            _remove(draft, path := ("fleets", name, "expectations", "source"))
            draft.set(path, setting.information, _REMARK)

    def _apply_enforcement(self, draft: Draft, detection: float | str) -> None:
        fine = self._own_fine
        draft.remove("regimes", OPEN, "enforcement")
        draft.remove("regulations", "enforcement")
        for name, model in self._models.items():
            path = ("fleets", name, "choice", "trespass")
            if detection == "obeyed":
                _remove(draft, path)
            elif model.trespass is None or "expected_fine" not in model.trespass.terms:
                _remove(draft, path)
                coefficient = _UTILITY_OF_A_DAY / self._revenue_per_day
                terms = {"gain": coefficient, "expected_fine": -coefficient}
                draft.set(path, {"constant": _TRESPASS_CONSTANT, "terms": terms}, _REMARK, digits=2)
        if detection != "obeyed":
            fine = _FINE_IN_DAYS * self._revenue_per_day if fine is None else fine
            draft.set(("regulations", "enforcement"), {"detection": detection, "fine": fine}, _REMARK)

    def _fine_text(self) -> str:
        if self._own_fine is not None:
            return "The fine is the scenario's."
        currency = self._scenario._document.economy.currency
        return (
            f"The fine is {amount(_FINE_IN_DAYS * self._revenue_per_day)} {currency}".strip() + " (assumed)."
        )

    @property
    def _own_fine(self) -> Any:
        source: Source = self._scenario._source
        places = [("regimes", self._regime), ("regulations",)]
        fines = [value_at(source.document, (*place, "enforcement", "fine")) for place in places]
        return next((fine for fine in fines if fine is not None), None)

    @cached_property
    def _revenue_per_day(self) -> float:
        """A sea day's revenue in the first year, to two digits."""
        model = Fishery(self.start._setup(OPEN), Draws(seed=1, replicate=0, random=True))
        for _ in range(model.clock.periods):
            model.step()
        totals = sum(model.fleets[name].vessels.totals.sum(axis=0) for name in self._models)
        sums = dict(zip(ITEMS, totals, strict=True))  # type: ignore[arg-type]
        return float(f"{sums['revenue'] / (sums['days'] or 1):.2g}") or 1.0

    def _terms(self, names: tuple[str, ...]) -> list[tuple[str, str, str]]:
        """The (fleet, decision, term) of each utility term with one of these names."""
        return [
            (fleet, decision, term)
            for fleet, model in self._models.items()
            for decision in ("area", "rigging")
            for term in getattr(model, decision).terms
            if term in names
        ]

    @property
    def _learning_fleets(self) -> list[str]:
        return [
            name
            for name, model in self._models.items()
            if any(
                each and BELIEF_TERMS & each.terms.keys() for each in (model.go, model.area, model.rigging)
            )
        ]


def _scale(draft: Draft, path: KeyPath, factor: float | None) -> None:
    """Multiply a parameter, also where the open regime overrides it."""
    for place in (path, ("regimes", OPEN, *path)):
        if factor is not None and draft.has(*place):
            draft.scale(place, factor, f"assumed: times {factor:g} in the app")


def _remove(draft: Draft, path: KeyPath) -> None:
    draft.remove(*path)
    draft.remove("regimes", OPEN, *path)
