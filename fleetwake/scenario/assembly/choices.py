"""Builds a fleet's utilities, and the way in which its vessels learn."""

from collections.abc import Mapping, Sequence

import numpy as np

from abm.choice.compliance import TrespassChoice
from abm.choice.covariates import Covariate
from abm.choice.days_at_sea import EffortCuts, EffortResponse
from abm.choice.expectations import BELIEF_TERMS, Learning
from abm.choice.habits import Tradition
from abm.choice.history import HISTORY_TERMS
from abm.choice.last_year import LAST_YEAR_TERMS
from abm.choice.model import ChoiceModel
from abm.choice.nested import AreaChoice, GoChoice, RiggingChoice
from abm.choice.utility import CHARACTERISTICS, Choice, Measure, Term, Utility
from abm.turnover.logit import TurnoverChoice
from abm.vessels.vessels import Vessels
from fleetwake.errors import unknown
from fleetwake.scenario.assembly.covariance import build_errors
from fleetwake.scenario.assembly.history import build_history, build_similarity
from fleetwake.scenario.parameters import ParameterArray, Parameters, as_shares, known_names
from fleetwake.scenario.schema import choices as schema
from fleetwake.scenario.schema.fleets import Fleet
from fleetwake.scenario.schema.section import Section
from spatial.arrays import Floats
from spatial.clock import Varying

KINDS: dict[str, type[Choice]] = {"go": GoChoice, "area": AreaChoice, "rigging": RiggingChoice}
BUILT_IN_TERMS = {
    *GoChoice.TERMS,
    *AreaChoice.TERMS,
    *RiggingChoice.TERMS,
    *TrespassChoice.TERMS,
    *TurnoverChoice.TERMS,
}
RESERVED_TERMS = BUILT_IN_TERMS - {
    *LAST_YEAR_TERMS,
    "gain",
    "expected_fine",
    "detection",
    "log_size",
    "log_fishing_share",
    *HISTORY_TERMS,
}
"""A user's term may take any other name, and then stands in for the built-in one."""


class ChoiceBuilder:
    """Makes a fleet's utilities from its keys. `measures` are the user's terms and the covariates."""

    def __init__(
        self, fleet: Fleet, parameters: Parameters, vessels: Vessels, measures: Mapping[str, Measure]
    ) -> None:
        self._fleet, self._parameters, self._vessels, self.measures = fleet, parameters, vessels, measures

    def model(self, max_days: Varying, rows: Sequence[str]) -> ChoiceModel:
        """`rows` has each vessel's name in the table of history."""
        fleet, given = self._fleet, self._fleet.expectations
        decisions = {name: decision for name in KINDS if (decision := getattr(fleet.choice, name))}
        utilities = {
            name: self.utility(decision, name, KINDS[name].TERMS) for name, decision in decisions.items()
        }
        if trespass := fleet.choice.trespass:
            utilities["trespass"] = self.utility(trespass, "trespass", TrespassChoice.TERMS)
        days_rule = self._rule_for_days()
        used = {term for utility in utilities.values() for term in utility.terms}
        if not used & {*BELIEF_TERMS, "tradition", "habit", *self.measures}:
            fleet.refuse(["expectations"], "because no term draws on experience")
        if not used & {*BELIEF_TERMS, *self.measures}:
            given.refuse(
                ["source", "learning", "social_learning", "first_guess"], "because no term uses a belief"
            )
        if given.source == "truth" and not used & {"risk", *self.measures}:
            given.refuse(["learning"], "with the source 'truth', unless risk is a term")
        if len(fleet.riggings) == 1:
            fleet.choice.refuse([] if "rigging_logsum" in used else ["rigging"], "with one rigging")
            next(iter(fleet.riggings.values())).refuse(["change_cost"], "with one rigging")
        if given.source in ("fleet", "truth"):
            given.refuse(["social_learning"], f"with the source {given.source!r}")
        if given.source == "truth":
            given.refuse(["first_guess"], "with the source 'truth'")
        area_terms = {name for name, term in utilities["area"].terms.items() if not term.measure}
        if "habit" not in area_terms or fleet.choice.area.has("start_shares"):
            fleet.choice.area.refuse(["start_habit"], "without the term habit, or beside start_shares")
        return ChoiceModel(
            go=utilities.get("go"),
            days_rule=days_rule,
            trespass=utilities.get("trespass"),
            area=utilities["area"],
            rigging=utilities["rigging"],
            traditions={name: self._tradition(decision, name) for name, decision in decisions.items()},
            learning=Learning(
                given.source, given.learning, given.seasonal, given.social_learning, given.first_guess
            ),
            trips=Varying(
                np.maximum(np.rint(max_days.values / self._parameters.read(fleet, "trip_days").fixed), 1)
            ),
            errors=build_errors(fleet.choice, utilities, self._parameters),
            history=build_history(fleet, self._parameters, self._vessels, rows, area_terms),
            similarity=build_similarity(fleet, self._parameters, self.measures, area_terms),
            stop_share=fleet.displacement.stop_share,
            start_habit=fleet.choice.area.start_habit,
        )

    def _rule_for_days(self) -> EffortCuts | EffortResponse | None:
        fleet, effort, response = self._fleet, self._fleet.ad_hoc.effort, self._fleet.ad_hoc.effort_response
        rivals = {"choice.go": fleet.choice.go, "effort": effort, "effort_response": response}
        if len(given := [name for name, rule in rivals.items() if rule]) > 1:
            fleet.ad_hoc.fail(
                given[1], f"conflicts with {given[0]}, because both set the days at sea; keep one"
            )
        if response:
            response.require(["half_saturation"], "only an Ecosim scenario can work it out")
            return EffortResponse(response.half_saturation, response.heterogeneity)
        if not effort:
            return None
        if ((factor := self._parameters.read(effort, "factor").fixed) == 1).all():
            effort.fail("factor", "should be less than 1, or no days are cut")
        return EffortCuts(whole_numbers(self._parameters, effort, "periods"), factor)

    def utility(self, decision: schema.Decision, name: str, built_in: tuple[str, ...]) -> Utility:
        if not isinstance(decision.terms, dict):
            decision.fail("terms", "should give a coefficient for each term, as in { value_per_day = 0.001 }")
        known_names(decision, "spread", "term", list(decision.terms))
        terms = {}
        for term, value in decision.terms.items():
            key = f"terms.{term}"
            if term not in built_in and term not in self.measures:
                decision.fail(key, unknown("term", term, [*built_in, *self.measures]))
            if isinstance(self.measures.get(term), Covariate) and name != "area":
                decision.fail(key, "is a covariate, which only the choice of area can have as a term")
            grid = self._parameters.read_value(value, decision.key(key), decision.shape("terms"))
            if term in CHARACTERISTICS:
                self.require_known(term, decision, key)
                if name in ("area", "rigging") and name not in grid.varies:
                    decision.fail(key, f"would have no effect unless its coefficient differs by {name}")
            self._require_cause(term, decision, key)
            terms[term] = Term(
                _by_alternative(grid.values), decision.spread.get(term, 0.0), self.measures.get(term)
            )
        constants = self._parameters.read(
            decision, "constants" if name in ("area", "rigging") else "constant"
        )
        assert self._parameters.sea
        by_size = np.log(self._parameters.sea.share) if name == "area" else 0.0
        return Utility(_by_alternative(constants.values + by_size), terms)

    def require_known(self, characteristic: str, section: Section, key: str) -> None:
        if np.isnan(getattr(self._vessels, characteristic)).any():
            section.fail(key, f"needs every vessel's {characteristic}; give it in the fleet or its table")

    def _require_cause(self, term: str, decision: schema.Decision, key: str) -> None:
        sea = self._parameters.sea
        if term == "log_size" and term not in self.measures and sea and np.isnan(sea.sizes).any():
            decision.fail(key, f"needs the size of the area {sea.area_names[np.isnan(sea.sizes).argmax()]!r}")
        if term == "log_fishing_share" and term not in self.measures and not self._fleet.has("speed"):
            decision.fail(key, "would have no effect without speed")
        if term == "fuel_cost" and not self._fleet.has("fuel_per_day", "fuel_per_km"):
            decision.fail(key, "would have no effect without fuel_per_day or fuel_per_km")
        if term == "change_cost" and not any(
            each.has("change_cost") for each in self._fleet.riggings.values()
        ):
            decision.fail(key, "would have no effect without a rigging's change_cost")

    def _tradition(self, decision: schema.TripDecision, name: str) -> Tradition:
        if not decision.terms.keys() & {"tradition", *self.measures}:
            decision.refuse(["tradition_weights", "tradition_by"], "without the term tradition")
        assert self._parameters.groups is not None
        return Tradition(
            self._start_shares(decision, name),
            as_shares(np.array(decision.tradition_weights), 0, decision.key("tradition_weights")),
            self._parameters.groups.numbered(decision.tradition_by),
        )

    def _start_shares(self, decision: schema.Decision, name: str) -> Varying:
        if not decision.terms.keys() & {"tradition", *(["habit"] if name == "area" else []), *self.measures}:
            decision.refuse(["start_shares"], "without a term that looks back")
        elif name == "go" and "tradition" in decision.terms:
            decision.require(["start_shares"], "tradition needs the share of days used before the run")
        shape, key = decision.shape("start_shares"), decision.key("start_shares")
        if not decision.has("start_shares"):
            return _by_alternative(self._parameters.read_value(0, key, shape).values)
        grid: ParameterArray = self._parameters.read(decision, "start_shares")
        return _by_alternative(grid.values if name == "go" else as_shares(grid.values, -1, key))


def whole_numbers(parameters: Parameters, section: Section, name: str) -> Floats:
    """By group."""
    values = parameters.read(section, name).fixed
    for value in values[values % 1 > 0]:
        section.fail(name, f"should be a whole number, not {value:g}")
    return values


def _by_alternative(values: Floats) -> Varying:
    return Varying(values.reshape(*values.shape[:3], -1))
