"""Loading a scenario."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace

from abm.aggregate.model import AREA
from abm.regulations.rule import Rule
from abm.setup import Setup
from abm.user_code.state import ReachableState
from fleetwake.errors import InputError, as_input_error, unknown
from fleetwake.examples import MAIN_FILE
from fleetwake.scenario.aggregate.regimes import build_models
from fleetwake.scenario.assembly.choices import RESERVED_TERMS
from fleetwake.scenario.assembly.overrides import AnyDocument
from fleetwake.scenario.assembly.regimes import build_setups
from fleetwake.scenario.inheritance import locate
from fleetwake.scenario.schema.models import model_of
from fleetwake.scenario.setting_warnings import setting_warnings
from fleetwake.scenario.source import Source
from fleetwake.scenario.user_code import UserCode
from spatial.geography.sea import Sea


class Scenario:
    """A scenario that has been checked and is ready to run."""

    def __init__(self, source: Source, code: UserCode | None = None, sea: Sea | None = None) -> None:
        self._code = code = code or UserCode()
        with as_input_error(source.path):
            document, setups, self._readings = build_setups(source, code, sea)
        self._document, self._setups = document, setups
        self._describe(source, document, next(iter(setups.values())).sea.area_names, setups)
        for regime in code.rules:
            self._known(regime)
        for rule in (rule for rules in code.rules.values() for rule in rules):
            if type(rule).allows is not Rule.allows and document.time.step == "day":
                raise InputError(
                    f"{source.path}: time.step: is 'day', but {type(rule).__name__}.allows cuts the days "
                    "that vessels plan for a whole period, and by day they choose one trip at a time. Use "
                    'forbids, sea_days or effort_limit, or time.step = "period"'
                )
        for regime, setup in setups.items() if code.names() else ():
            rules = setup.regulations.rules + code.rules.get(regime, ())
            shared = ReachableState(code.of_regime(regime)).shared_variables()
            setups[regime] = replace(
                setup, regulations=replace(setup.regulations, rules=rules), shared_variables=shared
            )

    def _describe(
        self, source: Source, document: AnyDocument, areas: Iterable[str], regimes: Iterable[str]
    ) -> None:
        self._source, path = source, source.path.absolute()
        self.name: str = document.name or (path.parent.name if path.name == MAIN_FILE else path.stem)
        self.model: str = document.model
        self.years: range = range(document.time.start, document.time.start + document.time.years)
        self.periods: int = document.time.periods
        self.areas: tuple[str, ...] = tuple(areas)
        self.stocks: tuple[str, ...] = tuple(document.stocks)
        self.fleets: tuple[str, ...] = tuple(document.fleets)
        self.regimes: tuple[str, ...] = tuple(regimes)

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}, {self.years[0]}-{self.years[-1]}: {', '.join(self.regimes)}>"

    def _setup(self, regime: str) -> Setup:
        return self._setups[self._known(regime)]

    def _refuse_trips(self, purpose: str) -> None:
        """For a `purpose` that needs a run without randomness."""
        if self.model == "agents" and self._document.time.step == "day":
            raise InputError(
                f"{self._source.path}: time.step: is 'day', and trips are always drawn at random; {purpose} "
                'needs time.step = "period"'
            )

    def _known(self, regime: str) -> str:
        if regime not in self.regimes:
            raise InputError(f"{self._source.path}: {unknown('regime', regime, self.regimes)}")
        return regime


class FleetScenario(Scenario):
    """That of a fleet-level model."""

    def __init__(self, source: Source) -> None:
        with as_input_error(source.path):
            self._keys, self._models = build_models(source)
        self._describe(source, self._keys, [AREA], self._models)


def as_scenario(given: Scenario | str | os.PathLike[str]) -> Scenario:
    return given if isinstance(given, Scenario) else read_scenario(given)


def with_vessels(given: Scenario | str | os.PathLike[str]) -> Scenario:
    if isinstance(scenario := as_scenario(given), FleetScenario):
        raise InputError(
            f"{scenario._source.path}: model: is {scenario.model!r}, which has no vessels; this needs the "
            "agent model"
        )
    return scenario


def read_scenario(
    source: str | os.PathLike[str], changes: Mapping[str, object] | None = None, code: UserCode | None = None
) -> Scenario:
    """Read and check a scenario. `fleetwake.load` describes the arguments."""
    path, code = locate(source), code or UserCode()
    if taken := RESERVED_TERMS & code.terms.keys():
        raise InputError(f"terms: {min(taken)!r} is a built-in term; give yours another name")
    with as_input_error(path):
        files = Source.read(path, changes or {})
        model = model_of(files.document)
        if model == "agents" and (marks := code.changes_to(files.document)):
            files = Source.read(path, {**(changes or {}), **marks})
    if model != "agents" and not (code.names() or code.rules):
        return FleetScenario(files)
    scenario = Scenario(files, code)
    for warning in setting_warnings(scenario._setups.values(), scenario._readings):
        warnings.warn(f"{path}: {warning}", stacklevel=3)
    return scenario
