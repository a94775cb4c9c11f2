"""`fit`: a scenario's area and rigging choices, fitted to a logbook or to effort by area."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from abm.choice.expectations import BELIEF_TERMS
from abm.choice.history import HISTORY_TERMS
from abm.choice.substitution import DEFAULT_SUBSTITUTION
from abm.choice.utility import CHARACTERISTICS
from abm.fleets.setup import FleetSetup
from abm.setup import Setup
from calibration.choices.comparison import compare_with_data
from calibration.choices.estimation import standard_error_warnings
from calibration.choices.plausibility import implausible
from calibration.choices.two_step import NEVER, DecisionFit, Specification, covariances, fit_decisions
from calibration.replay import Replay
from fleetwake.errors import as_input_error, unknown
from fleetwake.scenario.assembly.choices import KINDS
from fleetwake.scenario.draft import Draft
from fleetwake.scenario.loading import Scenario
from fleetwake.scenario.parameters import known_names
from fleetwake.workflows.fit.choice_data import ChoiceData
from fleetwake.workflows.fit.choice_keys import write_choices
from fleetwake.workflows.fit.memory_keys import write_history, write_memory
from fleetwake.workflows.study.estimates import EstimateTables
from fleetwake.workflows.study.inputs import Study

_NEED_VALUE = {*BELIEF_TERMS, "last_revenue", "last_cash_flow"}


class Fitting:
    """One fit of all the fleets that a study names."""

    def __init__(self, scenario: Scenario, study: Study) -> None:
        self._scenario, self._notes, self._keys = scenario, study.notes, study.keys.fit
        keys = self._keys
        self._regime = known_names(keys, "regime", "regime", scenario.regimes)[0]
        fleets = [fleet for fleet in scenario._setup(self._regime).fleets if fleet.choice_model]
        named = known_names(keys, "fleets", "fleet of vessels", [fleet.name for fleet in fleets])
        if not (fleets := [fleet for fleet in fleets if fleet.name in named]):
            keys.fail("", "the scenario has no fleet of vessels that choose by random utility")
        self._data = ChoiceData(scenario, self._regime, study, fleets)
        self._fleets = [fleet for fleet in fleets if len(self._data.of(fleet))]
        for name in sorted(set(named) - set(self._data.rows.fleet)):
            if keys.fleets:
                keys.fail("fleets", "; ".join([f"{self._data.file} has nothing on {name!r}", *study.notes]))
            study.notes.add(f"{self._data.file} has nothing on {name}, whose choices stay as they were")

    def estimates(self) -> EstimateTables:
        draft = Draft.of(self._scenario)
        at_zero = draft.trial()
        specification = {fleet.name: self._specify(at_zero, fleet) for fleet in self._fleets}
        if not any(each.spread for each in specification.values()):
            self._keys.refuse(["draws"], "without spread")
        if not any("rigging" in each.decisions for each in specification.values()):
            self._keys.refuse(["rigging"], "because no vessel has a choice of rigging")
        setup = at_zero.load()._setup(self._regime)
        found = {
            f.name: self._fit(draft, setup, f, specification[f.name])
            for f in setup.fleets
            if f.name in specification
        }
        parameters, comparison, scores = (
            pd.concat(tables, keys=found, names=["fleet"]).reset_index(0).reset_index(drop=True)
            for tables in zip(*found.values(), strict=True)
        )
        return EstimateTables("fit", draft.finish(self._notes), parameters, comparison, scores, self._notes)

    def _fit(
        self, draft: Draft, setup: Setup, fleet: FleetSetup, specification: Specification
    ) -> list[pd.DataFrame]:
        """Write the fleet's choices into the draft, and return the tables that go with them."""
        data, keys = self._data, self._keys
        rows, replay = data.of(fleet), data.replay(setup, fleet)
        with as_input_error(f"{data.file}: {fleet.name}"):
            steps = fit_decisions(replay, specification)
            errors = covariances(steps, replay.pooled)
        barred = f"of {fleet.name} on ground or with gear that the scenario bars to the vessel"
        self._notes.leave_out(data.file, rows, steps[-1].barred, barred)
        self._note_warnings(fleet.name, steps, replay.pooled)
        self._note_memory(fleet.name, replay)

        assumed = self._assumed_terms(fleet)
        terms = {*replay.model.area.terms, *assumed}
        write_memory(draft, keys, fleet.name, terms, self._notes)
        covariance = errors.get("clustered", errors.get("robust")) if keys.covariance else None
        years = rows.year[rows.year <= data.last_year]
        start_rows = rows[rows.year == max([years.min(), *years[years < setup.start].unique()])]
        write_choices(draft, fleet, steps, covariance, start_rows, setup.periods, data.file.name)
        for term, value in assumed.items():
            draft.set(("fleets", fleet.name, "choice", "area", "terms", term), value, "assumed")
        if terms & {"habit", *HISTORY_TERMS}:
            write_history(draft, fleet, rows[rows.year <= start_rows.year.max()], data.file.name)

        parameters = {
            "coefficient": [str(each) for step in steps for each in step.coefficients],
            "estimate": np.concatenate([step.estimate.values for step in steps]),
            **{kind: np.sqrt(np.diag(each)) for kind, each in errors.items()},
        }
        tables = zip(*(compare_with_data(step, rows, setup.periods) for step in steps), strict=True)
        return [pd.DataFrame(parameters), *map(pd.concat, tables)]

    def _assumed_terms(self, fleet: FleetSetup) -> dict[str, Any]:
        """The area terms that cannot be estimated from the data, with their assumed coefficients."""
        own = self._scenario._document.fleets[fleet.name].choice.area.terms
        names = own if self._keys.area is None else self._keys.area
        if "substitution" not in names or "substitution" in self._scenario._code.terms:
            return {}
        if self._data.has_closure(fleet):
            return {}
        value = own.get("substitution", DEFAULT_SUBSTITUTION)
        self._notes.add(
            f"{fleet.name}: no closure held in the fitted years, so the coefficient of substitution is "
            f"ASSUMED to be {value}; to estimate it, list past closures in fit.closures"
        )
        return {"substitution": value}

    def _terms(self, fleet: FleetSetup) -> dict[str, list[str]]:
        """The terms of each decision, in the order of fitting."""
        keys, choice = self._keys, self._scenario._document.fleets[fleet.name].choice
        valued = bool((self._data.of(fleet).value > 0).any())
        told_apart = self._data.ports(fleet) > 1 or keys.constants == "none"
        far = told_apart and not np.isnan(fleet.distance).any()
        usual = {"value_per_day": valued, "distance": far, "tradition": True}
        area = list(choice.area.terms) or [name for name in usual if usual[name]]
        terms = {"area": area if keys.area is None else keys.area}
        rigging = list(choice.rigging.terms) if keys.rigging is None else keys.rigging
        can_choose = not keys.effort and (fleet.vessels.owns.sum(axis=1) > 1).any()
        if can_choose and (rigging or keys.constants != "none"):
            terms = {"rigging": rigging, **terms}
        for decision, names in terms.items():
            known = [*KINDS[decision].TERMS, *self._scenario._code.terms]
            known += list(self._scenario._document.covariates or ()) if decision == "area" else []
            for name in names:
                if name not in known:
                    keys.fail(decision, unknown("term", name, known))
                if name in _NEED_VALUE and not valued:
                    keys.fail(decision, f"{name} needs the value of the catch, which {self._data.file} lacks")
                if name == "habit" and keys.effort:
                    keys.fail(decision, "habit needs single vessels' trips; with effort, use tradition")
        return terms | {"area": [name for name in terms["area"] if name not in self._assumed_terms(fleet)]}

    def _specify(self, draft: Draft, fleet: FleetSetup) -> Specification:
        """Give the fleet the terms to fit, each at 0."""
        keys, terms, path = self._keys, self._terms(fleet), ("fleets", fleet.name, "choice")
        for decision, names in terms.items():
            zeros = dict.fromkeys(getattr(fleet, f"{decision}s"), 0.0)
            draft.set(
                (*path, decision), {"terms": {n: zeros if n in CHARACTERISTICS else 0.0 for n in names}}, ""
            )
        draft.remove(*path, "covariance")
        write_memory(draft, keys, fleet.name, [*terms["area"], *self._assumed_terms(fleet)], self._notes)
        if self._assumed_terms(fleet):  # they have no effect on this draft, which lacks the term
            draft.remove("fleets", fleet.name, "displacement")
            if "log_past_share" not in terms["area"]:
                draft.remove("fleets", fleet.name, "history")
        for regime, decision in product(self._scenario.regimes, terms):
            if draft.has("regimes", regime, *path, decision):
                self._notes.add(
                    f"the regime {regime} keeps its own values in the {decision} choice of {fleet.name}"
                )
                draft.remove("regimes", regime, *path, decision)
        may_vary = [name for name in terms["area"] if name not in CHARACTERISTICS]
        spread = known_names(keys, "spread", "area term", may_vary) if keys.spread else []
        if keys.spread is None and keys.area is None and not keys.effort:
            own = self._scenario._document.fleets[fleet.name].choice.area.spread
            spread = [name for name in may_vary if name in own]
        return Specification(
            tuple(terms), keys.constants, tuple(dict.fromkeys(spread)), keys.draws, self._data.last_tick
        )

    def _note_warnings(self, fleet: str, steps: Sequence[DecisionFit], pooled: bool) -> None:
        cases = steps[-1].cases.only(steps[-1].fitted)
        clusters = len(np.unique(cases.tick if pooled else cases.vessel))
        for warning in standard_error_warnings(
            steps[-1].estimate, clusters, "periods" if pooled else "vessels"
        ):
            self._notes.add(f"{fleet}: {warning}")
        for step in steps:
            for each, value in step.values:
                is_built_in = each.part == "terms" and each.term not in self._scenario._code.terms
                if is_built_in and (problem := implausible(each.term or "", value)):
                    self._notes.add(f"{fleet}, {step.decision} choice: {problem}")
            when = " in some periods" * (self._keys.constants == "by_period")
            if step.never_chosen:
                self._notes.add(
                    f"{fleet}: nobody chose {', '.join(step.never_chosen)}{when}, so the constant is set to "
                    f"{NEVER:g}: they go there only if all else is closed"
                )
            if step.never_open:
                self._notes.add(
                    f"{fleet}: the data say nothing of {', '.join(step.never_open)}{when}, which nobody "
                    "could choose; the constant is ASSUMED to be average"
                )

    def _note_memory(self, fleet: str, replay: Replay) -> None:
        used = {*replay.model.area.terms, *replay.model.rigging.terms}
        own = self._scenario._document.fleets[fleet].expectations
        given = self._keys.expectations is not None or own.has("seasonal")
        back = sorted(used & {*BELIEF_TERMS, "tradition", "habit"})
        if replay.clock.periods > 1 and back and not given:
            self._notes.add(
                f"{fleet}: {', '.join(back)} look back to the same period of last year; for the last period, "
                "set expectations = { seasonal = false } under [fit], and compare the scores"
            )
        for size, ratio in replay.value_by_class(self._data.last_tick).items() if used & BELIEF_TERMS else ():
            if not (replay.pooled or 0.8 < ratio < 1.25):
                self._notes.add(
                    f"{fleet}: the class {size} earned {ratio:.2g} times what the scenario's catchability "
                    "implies, which distorts the terms of value; calibrate the catchability first"
                )
