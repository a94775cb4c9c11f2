"""The base class of the schema's tables, and the ways to declare their keys."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, NoReturn, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, ValidationError, model_validator

from fleetwake.errors import SettingError, unknown

Value = Any
"""A parameter as written: a number, a list, values by name, or the name of a table."""

KeyPath = tuple[str | int, ...]
"""The way from the top of a scenario to a value."""

Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Names = Annotated[list[str], Field(min_length=1)]

LARGEST = 1e18


@dataclass(frozen=True)
class ParameterSpec:
    """What a parameter may vary by, and the values that it may take.

    `vessel` in `by` stands for size class, port and country. `missing` is the value of whatever the
    scenario does not name; None makes that an error. An `amount` is per year unless it is given by period.
    A `total` is shared out among the parts of an area.
    """

    by: tuple[str, ...]
    low: float
    high: float
    positive: bool
    missing: float | None
    amount: bool
    total: bool = False


def parameter(
    description: str,
    by: str,
    default: Any = None,
    *,
    low: float = 0.0,
    high: float = LARGEST,
    positive: bool = False,
    missing: float | None = None,
    amount: bool = False,
    total: bool = False,
) -> Any:
    """Declare a parameter. A default of `...` makes it required."""
    field: Any = Field(default, description=description)
    field.metadata.append(ParameterSpec(tuple(by.split()), low, high, positive, missing, amount, total))
    return field


def setting(description: str, default: Any = None, **limits: Any) -> Any:
    """Declare a plain setting. A default of `...` makes it required."""
    return Field(default, description=description, **limits)


ANY_SIGN = -LARGEST
NO_LIMIT = math.inf


class Section(BaseModel):
    """A table of the scenario file. It knows its own key, so that its errors can name it."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False, extra="forbid")
    _path: KeyPath = PrivateAttr(())
    KEYS_ABOVE: ClassVar[tuple[str, ...]] = ()
    """Keys of the table around it, which users are likely to write here."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        valid = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, dict) else ():
            if key in cls.KEYS_ABOVE:
                raise _KeyAboveError(key, "belongs one level up")
            if key not in valid:
                raise _UnknownKeyError(key, unknown("key", key, valid))
        return given

    @classmethod
    def parse(cls, document: Any, path: KeyPath = ()) -> Self:
        try:
            section = cls.model_validate(document)
        except ValidationError as failure:
            raise _explain(failure, path) from None
        _set_paths(section, path)
        return section

    @classmethod
    def shape(cls, name: str) -> ParameterSpec:
        """What the parameter of this name may vary by, and its limits."""
        return next(item for item in cls.model_fields[name].metadata if isinstance(item, ParameterSpec))

    def key(self, name: str = "") -> str:
        return dotted((*self._path, name))

    def path(self, *parts: str | int) -> KeyPath:
        return (*self._path, *parts)

    def has(self, *names: str) -> bool:
        """Whether the scenario gives any of these."""
        return not self.model_fields_set.isdisjoint(names)

    def fail(self, name: str, problem: str) -> NoReturn:
        raise SettingError(self.key(name), problem)

    def require(self, names: Iterable[str], reason: str) -> None:
        for name in names:
            if not self.has(name):
                self.fail(name, f"is missing; {reason}")

    def refuse(self, names: Iterable[str], reason: str) -> None:
        """Refuse settings that would be ignored."""
        for name in names:
            if self.has(name):
                raise NoEffectError(self.path(name), f"would have no effect {reason}")


class NoEffectError(SettingError):
    """A setting is given, but would have no effect."""

    def __init__(self, path: KeyPath, problem: str) -> None:
        super().__init__(dotted(path), problem)
        self.path = path


class _UnknownKeyError(ValueError):
    """A table has a key that the schema does not know."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(problem)
        self.key = key


class _KeyAboveError(_UnknownKeyError):
    """A table has a key that belongs in the table around it."""


def sections_in(annotation: object) -> Iterator[type[Section]]:
    """The kinds of section that a field holds."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)


def dotted(path: KeyPath) -> str:
    """A path as a dotted key, such as `stocks.cod.migration[1].share`."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path if part != "")[
        1:
    ]


def _set_paths(value: object, path: KeyPath) -> None:
    children: Iterable[tuple[str | int, object]] = ()
    if isinstance(value, Section):
        value._path, children = path, value
    elif isinstance(value, dict | list):
        children = value.items() if isinstance(value, dict) else enumerate(value)
    for part, child in children:
        _set_paths(child, (*path, part))


def _explain(failure: ValidationError, path: KeyPath) -> SettingError:
    """Pydantic's first error, in plain words."""
    error = failure.errors()[0]
    key, cause = dotted((*path, *error["loc"])), error.get("ctx", {}).get("error")
    if isinstance(cause, _KeyAboveError):
        return SettingError(f"{key}.{cause.key}", f"{cause}, under [{dotted((*path, *error['loc'])[:-1])}]")
    if isinstance(cause, _UnknownKeyError):
        return SettingError(dotted((*path, *error["loc"], cause.key)), str(cause))
    if error["type"] == "missing":
        return SettingError(key, "is missing")
    if error["type"] == "too_short":
        return SettingError(
            key, f"needs at least {error['ctx']['min_length']} entries, not {len(error['input'])}"
        )
    if error["type"] == "too_long":
        return SettingError(
            key, f"has {len(error['input']):,} entries, and the most is {error['ctx']['max_length']:,}"
        )
    if error["type"] in ("model_type", "dict_type"):
        return SettingError(key, f"should be a table of keys, not {error['input']!r}")
    wanted = (
        error["msg"]
        .removeprefix("Input ")
        .removeprefix("Value error, ")
        .replace("a valid ", "a ")
        .replace("a integer", "a whole number")
    )
    return SettingError(key, f"{wanted}, not {error['input']!r}")
