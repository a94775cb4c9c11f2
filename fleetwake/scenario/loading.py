"""Loading a scenario."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from abm.choice.utility import Measure
from abm.management.rule import Rule
from abm.setup import Setup
from fleetwake.errors import InputError, SettingError, unknown
from fleetwake.examples import MAIN_FILE
from fleetwake.scenario.assembly.choices import RESERVED_TERMS
from fleetwake.scenario.assembly.regimes import build_setups
from fleetwake.scenario.inheritance import locate
from fleetwake.scenario.schema.document import Document
from fleetwake.scenario.source import Source


class Scenario:
    """A scenario that has been checked and is ready to run. `load` makes one."""

    def __init__(
        self, source: Source, document: Document, setups: Mapping[str, Setup], code: Sequence[str]
    ) -> None:
        self._source, self._document, self._setups, self._code = source, document, setups, code
        path = source.path.absolute()
        self.name: str = document.name or (path.parent.name if path.name == MAIN_FILE else path.stem)
        self.years: range = range(document.time.start, document.time.start + document.time.years)
        self.periods: int = document.time.periods
        self.areas: tuple[str, ...] = tuple(document.areas)
        self.stocks: tuple[str, ...] = tuple(document.stocks)
        self.fleets: tuple[str, ...] = tuple(document.fleets)
        self.regimes: tuple[str, ...] = tuple(setups)

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r}, {self.years[0]}-{self.years[-1]}: {', '.join(self.regimes)}>"

    def _setup(self, regime: str) -> Setup:
        if regime not in self._setups:
            raise InputError(f"{self._source.path}: {unknown('regime', regime, self.regimes)}")
        return self._setups[regime]


def load(
    source: str | os.PathLike[str],
    *,
    changes: Mapping[str, object] | None = None,
    terms: Mapping[str, Measure] | None = None,
    rules: Mapping[str, Iterable[Rule]] | None = None,
) -> Scenario:
    """Read and check a scenario: a bundled example's name, a TOML file, or a folder with scenario.toml.

    `changes` replaces keys of the file, as in `{"time.years": 5}`; None removes one. `terms` names functions
    that the scenario's utilities may use, and `rules` adds regulations to the regimes that it names.
    Raises `InputError`, naming the file and the key.
    """
    path, terms = locate(source), dict(terms or {})
    if taken := RESERVED_TERMS & terms.keys():
        raise InputError(f"terms: {min(taken)!r} is a built-in term; give yours another name")
    try:
        files = Source(path, changes or {})
        document, setups = build_setups(files, terms)
    except SettingError as error:
        raise InputError(f"{path}: {error}") from None
    code = [f"term {name}" for name in terms]
    scenario = Scenario(files, document, setups, code)
    for regime, given in (rules or {}).items():
        setup, added = scenario._setup(regime), tuple(given)
        for rule in added:
            if not isinstance(rule, Rule):
                raise InputError(f"rules: {rule!r} should be an instance of a subclass of fleetwake.Rule")
            code.append(f"rule {type(rule).__name__} in {regime}")
        regulations = replace(setup.regulations, rules=setup.regulations.rules + added)
        setups[regime] = replace(setup, regulations=regulations)
    return scenario
