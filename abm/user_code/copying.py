"""A copy of users' terms and rules, so that what they remember of one run does not reach another."""

import io
import random
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from copy import copy, deepcopy
from dataclasses import replace
from types import CellType, FunctionType, MethodType
from typing import Any

import numpy as np

from abm.choice.covariates import Covariate
from abm.choice.utility import Measure, Utility
from abm.fleets.fleet import FleetParameters
from abm.management.rule import Rule
from abm.user_code.holdings import Holdings, SharedVariables, global_variables, is_simulation
from abm.user_code.names import names_in

_DECISIONS = ("go", "trespass", "area", "rigging")


class OwnCode:
    """The `fleets` and `rules` of one run. What their terms and rules share, their copies share too.

    `copy.deepcopy` leaves functions as they are, so these are rebuilt around their own closures, attributes
    and global variables. A log stays the user's, as does what cannot be copied, such as an open file.
    """

    def __init__(
        self, fleets: Iterable[FleetParameters], rules: Iterable[Rule] = (), shared: SharedVariables = ()
    ) -> None:
        self.fleets, self.rules = tuple(fleets), tuple(rules)
        terms = [term for fleet in self.fleets for term in _users_terms(fleet)]
        self._copies: dict[int, Any] = {}
        """By the id of the original, as `deepcopy` keeps them."""
        self._followed: list[tuple[dict[Any, Any], dict[Any, Any], dict[Any, Any]]] = []
        """The user's variables, their values when last seen, and the run's own."""
        self._arrays: list[tuple[Any, Any, Any]] = []
        """The user's arrays and lists of numbers, their contents when last seen, and the run's own."""
        self._cells: dict[int, CellType] = {}
        """The run's own variables of closures, by the id of the user's."""
        for places in shared:
            originals = (id((function.__closure__ or ())[place]) for function, place in places)
            self._cells |= dict.fromkeys(originals, CellType())
        if terms or self.rules:
            self._copy(Holdings([*terms, *self.rules]), Holdings(self.rules, through_functions=False))
            self.fleets = tuple(map(self._with_own_terms, self.fleets))
            self.rules = tuple(map(self._own, self.rules))

    def follow(self) -> None:
        """Take over the variables and attributes that the user has set since the last step."""
        for users, seen, own in self._followed:
            for name in list(seen if isinstance(own, _Globals) else users):
                if name in users and (name not in seen or users[name] is not seen[name]):
                    seen[name] = users[name]
                    own[name] = _whole_copy(users[name])
        for users, seen, own in self._arrays:
            if users != seen if isinstance(users, list) else users.tobytes() != seen.tobytes():
                own[:] = seen[:] = users

    def _own(self, value: Any) -> Any:
        return deepcopy(value, self._copies)

    def _copy(self, held: Holdings, of_rules: Holdings) -> None:
        """A rule's attributes are all the run's own, and do not follow the user's."""
        for key, value in held.values.items():
            if is_simulation(value) or (key in held.logs and key not in of_rules.values):
                self._copies[key] = value
            elif not held.has_parts(value):
                self._copies[key] = _whole_copy(value)
        functions = [each for each in held.functions if self._may_remember(each, held)]
        for function in functions:
            self._copies[id(function)] = self._rebuilt(function, held)
        for function in functions:
            self._fill(function, self._own(function), held)
        for key, value in held.values.items():
            if (own := self._own(value)) is value:
                continue
            if key not in of_rules.values and _is_numbers(value):
                self._arrays.append((value, copy(value), own))
            if isinstance(value, np.random.Generator | np.random.RandomState | random.Random):
                warnings.warn(
                    "a term or rule holds a random generator. Each run gets a copy of it, so all replicates "
                    "draw the same numbers; make it anew in each run, with fleet.draws.replicate in its seed",
                    stacklevel=1,
                )
            if held.is_object(value) and hasattr(own, "__dict__"):
                self._take_from_class(value, own, held)
            if key not in of_rules.values and (isinstance(value, dict) or held.has_parts(value)):
                pair = (
                    each if isinstance(each, dict) else getattr(each, "__dict__", {}) for each in (value, own)
                )
                self._follow(*pair)

    def _follow(self, users: dict[Any, Any], own: dict[Any, Any]) -> None:
        names = own if isinstance(own, _Globals) else users
        self._followed.append((users, {name: users[name] for name in names if name in users}, own))

    def _is_shared(self, value: Any, held: Holdings) -> bool:
        return id(value) not in held.values or self._copies.get(id(value)) is value

    def _may_remember(self, function: FunctionType, held: Holdings) -> bool:
        """Whether it, or a function that it calls, has variables or attributes that can change."""
        reached = Holdings([function])
        data = (each for each in reached.values.values() if not isinstance(each, FunctionType))
        return not all(self._is_shared(each, held) for each in data) or any(
            each.__closure__
            or vars(each)
            or names_in(each.__code__).sets_attributes
            or held.assigned & {*each.__code__.co_names, *global_variables(each)}
            for each in reached.functions
        )

    def _rebuilt(self, function: FunctionType, held: Holdings) -> FunctionType:
        """With empty variables wherever it needs its own. Functions that shared a variable still do."""
        closure = []
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            shared = name not in held.assigned
            with suppress(ValueError):  # it has no value yet
                shared &= self._is_shared(cell.cell_contents, held)
            closure.append(cell if shared else self._cells.setdefault(id(cell), CellType()))
        variables = self._copies.setdefault(id(function.__globals__), _Globals(function.__globals__))
        return FunctionType(function.__code__, variables, function.__name__, None, tuple(closure))

    def _fill(self, function: FunctionType, own: FunctionType, held: Holdings) -> None:
        for cell, own_cell in zip(function.__closure__ or (), own.__closure__ or (), strict=True):
            if own_cell is not cell:
                with suppress(ValueError):
                    own_cell.cell_contents = self._own(cell.cell_contents)
        own.__defaults__ = tuple(self._unless_shared(each, held) for each in function.__defaults__ or ())
        for users, copied in (
            (function.__kwdefaults__ or {}, keywords := dict[str, Any]()),
            (vars(function), vars(own)),
        ):
            copied.update({name: self._unless_shared(value, held) for name, value in users.items()})
        own.__kwdefaults__ = keywords
        for name, value in global_variables(function).items():
            if name in names_in(function.__code__).assigned or not self._is_shared(value, held):
                own.__globals__[name] = self._unless_shared(value, held)
        self._follow(function.__globals__, own.__globals__)

    def _unless_shared(self, value: Any, held: Holdings) -> Any:
        return value if self._is_shared(value, held) else self._own(value)

    def _take_from_class(self, value: Any, own: Any, held: Holdings) -> None:
        """What all objects of a class share becomes an attribute of the copy."""
        for name, each in held.of_class(value):
            if isinstance(each, FunctionType) and self._own(each) is not each:
                vars(own)[name] = MethodType(self._own(each), own)
            elif not (hasattr(each, "__get__") or self._is_shared(each, held)):
                vars(own)[name] = self._own(each)

    def _with_own_terms(self, fleet: FleetParameters) -> FleetParameters:
        if not any(True for _ in _users_terms(fleet)):
            return fleet
        behaviour: Any = fleet.behaviour
        trips = {name: self._own_utility(getattr(behaviour, name)) for name in _DECISIONS}
        if turnover := fleet.turnover:
            decisions = {name: self._own_utility(each) for name, each in turnover.decisions.items()}
            turnover = replace(turnover, decisions=decisions)
        return replace(fleet, behaviour=replace(behaviour, **trips), turnover=turnover)

    def _own_utility(self, decision: Any) -> Any:
        if not isinstance(decision, Utility):
            return decision
        terms = dict(decision.terms)
        for name, term in terms.items():
            if _is_users_term(term.measure):
                own = self._own(term.measure)
                terms[name] = replace(term, measure=getattr(own, "__dict__", {}).get("__call__", own))
        return replace(decision, terms=terms)


class _Globals(dict[str, Any]):
    """A run's own global variables, in front of those of the module."""

    def __init__(self, module: dict[str, Any]) -> None:
        super().__init__({name: module[name] for name in ("__name__", "__package__") if name in module})
        self._module = module

    def __missing__(self, name: str) -> Any:
        return self._module[name]


def is_users(rule: Rule) -> bool:
    return not type(rule).__module__.startswith("abm.")


def _is_users_term(measure: Measure | None) -> bool:
    return measure is not None and not isinstance(measure, Covariate)


def _users_terms(fleet: FleetParameters) -> Iterator[Measure | None]:
    decisions = [getattr(fleet.behaviour, name, None) for name in _DECISIONS]
    for decision in (*decisions, *(fleet.turnover.decisions.values() if fleet.turnover else ())):
        if isinstance(decision, Utility):
            yield from (term.measure for term in decision.terms.values() if _is_users_term(term.measure))


def _is_numbers(value: Any) -> bool:
    if isinstance(value, list):
        return all(isinstance(each, int | float) for each in value)
    return isinstance(value, np.ndarray) and value.ndim > 0 and value.dtype.kind in "biuf"


def _whole_copy(value: Any) -> Any:
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            return value if is_simulation(value) else deepcopy(value)
    except Exception:  # each library refuses in its own way
        if isinstance(value, Iterator) and not isinstance(value, io.IOBase):
            warnings.warn(
                f"a term or rule holds a {type(value).__name__}, which cannot be copied, so each run goes on "
                "where the last one stopped; keep that state in a number or an array",
                stacklevel=1,
            )
        return value
