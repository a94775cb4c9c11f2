"""Utilities, learning, and the rules of entry and exit."""

from collections.abc import Mapping

import numpy as np

from abm.choice.expectations import Learning
from abm.choice.skippers import Behaviour
from abm.choice.trips import AreaChoice, GoChoice, RiggingChoice
from abm.choice.turnover import CAPACITIES, EXITS, TurnoverChoice, TurnoverRules
from abm.choice.utility import CHARACTERISTICS, Choice, Measure, Term, Utility
from abm.fleets.vessels import Vessels
from fleetwake.errors import unknown
from fleetwake.scenario.parameters import Grid, Parameters, as_shares, known_names
from fleetwake.scenario.schema import choices as schema
from fleetwake.scenario.schema.fleets import Fleet
from fleetwake.scenario.schema.section import Section
from spatial.arrays import Floats
from spatial.clock import Varying

_KINDS: dict[str, type[Choice]] = {"go": GoChoice, "area": AreaChoice, "rigging": RiggingChoice}
BUILT_IN_TERMS = {*GoChoice.TERMS, *AreaChoice.TERMS, *RiggingChoice.TERMS, *TurnoverChoice.TERMS}
_BELIEVED = {"value_per_day", "profit_per_day", "risk", "closed_value"}


class ChoiceBuilder:
    def __init__(
        self, fleet: Fleet, parameters: Parameters, vessels: Vessels, measures: Mapping[str, Measure]
    ) -> None:
        self._fleet, self._parameters, self._vessels, self._measures = fleet, parameters, vessels, measures

    def behaviour(self, max_days: Varying) -> Behaviour:
        fleet, given = self._fleet, self._fleet.expectations
        decisions = {name: decision for name in _KINDS if (decision := getattr(fleet.choice, name))}
        utilities = {
            name: self._utility(decision, name, _KINDS[name].TERMS) for name, decision in decisions.items()
        }
        used = {term for utility in utilities.values() for term in utility.terms}
        if not used & {*_BELIEVED, "tradition", "habit", *self._measures}:
            fleet.refuse(["expectations"], "because no term draws on experience")
        if not used & {*_BELIEVED, *self._measures}:
            given.refuse(["source", "learning", "hearsay", "first_guess"], "because no term uses a belief")
        if given.source == "truth" and not used & {"risk", *self._measures}:
            given.refuse(["learning"], "with the source 'truth', unless risk is a term")
        if len(fleet.riggings) == 1:
            fleet.choice.refuse([] if "rigging_logsum" in used else ["rigging"], "with one rigging")
            next(iter(fleet.riggings.values())).refuse(["change_cost"], "with one rigging")
        if given.source in ("fleet", "truth"):
            given.refuse(["hearsay"], f"with the source {given.source!r}")
        if given.source == "truth":
            given.refuse(["first_guess"], "with the source 'truth'")
        return Behaviour(
            go=utilities.get("go"),
            area=utilities["area"],
            rigging=utilities["rigging"],
            start_shares={name: self._start_shares(decision, name) for name, decision in decisions.items()},
            learning=Learning(given.source, given.learning, given.seasonal, given.hearsay, given.first_guess),
            trips=Varying(
                np.maximum(np.rint(max_days.values / self._parameters.read(fleet, "trip_days").fixed), 1)
            ),
        )

    def turnover(self) -> TurnoverRules | None:
        fleet, given, read = self._fleet, self._fleet.turnover, self._parameters.read
        offers = {name: offer for name in (*EXITS, "investment") if (offer := getattr(fleet.choice, name))}
        if not offers:
            fleet.refuse(["turnover", "licences"], "without a choice to enter or leave")
            return None
        decisions = {name: self._utility(offer, name, TurnoverChoice.TERMS) for name, offer in offers.items()}
        used = {term for utility in decisions.values() for term in utility.terms}
        if "decommission" in offers or "premium" in used:
            given.require(["premium"], "decommissioning needs it")
        else:
            given.refuse(["premium"], "without choice.decommission")
        if used & {"profitability", "vessel_price"}:
            given.require(["vessel_price"], "a term needs it")
        elif "investment" not in offers and not used & set(self._measures):
            given.refuse(["vessel_price"], "without choice.investment or a term that uses it")
        if not used & {"profit", "revenue", "profitability", *self._measures}:
            given.refuse(["record_years", "fading"], "because no term looks at the accounts")
        if given.record_years == 1:
            given.refuse(["fading"], "unless record_years is above 1")
        if "vacant_licences" in used:
            fleet.require(["licences"], "the term vacant_licences needs it")
        elif "investment" not in offers:
            fleet.refuse(["licences"], "without choice.investment")
        caps = {name: read(fleet.licences, name).varying for name in CAPACITIES if fleet.licences.has(name)}
        for name in caps.keys() - {"vessels"}:
            self._require_known(name, fleet.licences, name)
        return TurnoverRules(
            decisions=decisions,
            yearly=given.every == "year",
            record_years=given.record_years,
            fading=given.fading,
            premium=read(given, "premium").varying,
            vessel_price=read(given, "vessel_price").varying,
            caps=caps,
            replace_decommissioned=fleet.licences.replace_decommissioned,
        )

    def _utility(self, decision: schema.Decision, name: str, built_in: tuple[str, ...]) -> Utility:
        if not isinstance(decision.terms, dict):
            decision.fail("terms", "should give a coefficient for each term, as in { value_per_day = 0.001 }")
        known_names(decision, "spread", "term", list(decision.terms))
        terms = {}
        for term, value in decision.terms.items():
            key = f"terms.{term}"
            if term not in built_in and term not in self._measures:
                decision.fail(key, unknown("term", term, [*built_in, *self._measures]))
            grid = self._parameters.read_value(value, decision.key(key), decision.shape("terms"))
            if term in CHARACTERISTICS:
                self._require_known(term, decision, key)
                if name in ("area", "rigging") and name not in grid.varies:
                    decision.fail(key, f"would have no effect unless its coefficient differs by {name}")
            self._require_cause(term, decision, key)
            terms[term] = Term(
                _by_alternative(grid.values), decision.spread.get(term, 0.0), self._measures.get(term)
            )
        constants = self._parameters.read(
            decision, "constants" if name in ("area", "rigging") else "constant"
        )
        return Utility(_by_alternative(constants.values), terms)

    def _require_known(self, characteristic: str, section: Section, key: str) -> None:
        if np.isnan(getattr(self._vessels, characteristic)).any():
            section.fail(key, f"needs every vessel's {characteristic}; give it in the fleet or its table")

    def _require_cause(self, term: str, decision: schema.Decision, key: str) -> None:
        if term == "fuel_cost" and not self._fleet.has("fuel_per_day", "fuel_per_km"):
            decision.fail(key, "would have no effect without fuel_per_day or fuel_per_km")
        if term == "change_cost" and not any(
            each.has("change_cost") for each in self._fleet.riggings.values()
        ):
            decision.fail(key, "would have no effect without a rigging's change_cost")

    def _start_shares(self, decision: schema.Decision, name: str) -> Varying:
        if not decision.terms.keys() & {"tradition", *(["habit"] if name == "area" else []), *self._measures}:
            decision.refuse(["start_shares"], "without a term that looks back")
        elif name == "go" and "tradition" in decision.terms:
            decision.require(["start_shares"], "tradition needs the share of days used before the run")
        shape, key = decision.shape("start_shares"), decision.key("start_shares")
        if not decision.has("start_shares"):
            return _by_alternative(self._parameters.read_value(0, key, shape).values)
        grid: Grid = self._parameters.read(decision, "start_shares")
        return _by_alternative(grid.values if name == "go" else as_shares(grid.values, -1, key))


def _by_alternative(values: Floats) -> Varying:
    return Varying(values.reshape(*values.shape[:3], -1))
