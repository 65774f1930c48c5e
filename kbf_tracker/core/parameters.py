"""Declare a parameter once; its validation, descriptors and documentation derive from that."""

import math
import numbers
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from typing import Any, TypeVar, get_args, get_type_hints

Value = TypeVar("Value")

_EXPECTED = {bool: "true or false", int: "a whole number", float: "a finite number", str: "text"}


@dataclass(frozen=True)
class Parameter:
    """A parameter's declaration. The range and choices of a tuple apply to each of its items."""

    name: str
    kind: Any
    default: Any
    help: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    choices: Collection[str] = ()

    def coerce(self, value: Any) -> Any:
        """The value as the declared type, or a ValueError that says what would be accepted."""
        item_kinds = get_args(self.kind)
        if not item_kinds:
            return self._checked(value, self.kind)
        items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        if item_kinds[0] is str and not self.choices:
            # YAML and ROS read a list of names such as [0, 2] as numbers.
            items = [str(item) if _converts(item, float) else item for item in items]
        return tuple(self._checked(item, item_kinds[0]) for item in items)

    def _checked(self, value: Any, kind: type) -> Any:
        if not _converts(value, kind):
            raise self._refusal(value, _EXPECTED[kind])
        value = kind(value)
        if self.choices and value not in self.choices:
            raise self._refusal(value, "one of " + ", ".join(self.choices))
        if self.low is not None and value < self.low:
            raise self._refusal(value, f"at least {self.low}")
        if self.high is not None and value > self.high:
            raise self._refusal(value, f"at most {self.high}")
        return value

    def _refusal(self, value: Any, expected: str) -> ValueError:
        return ValueError(f"parameter '{self.name}' cannot be {value!r}: give {expected}")


def _converts(value: Any, kind: type) -> bool:
    if kind in (bool, str):
        return isinstance(value, kind)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return False
    try:
        return math.isfinite(value) and (kind is float or float(value).is_integer())
    except OverflowError:
        return False


@dataclass(frozen=True)
class Settings:
    """Base of a frozen dataclass whose fields are `parameter`s; it validates them when made."""

    def __post_init__(self) -> None:
        for name, declared in describe(type(self)).items():
            object.__setattr__(self, name, declared.coerce(getattr(self, name)))


def parameter(
    default: Value,
    help: str,
    *,
    unit: str = "",
    low: float | None = None,
    high: float | None = None,
    choices: Collection[str] = (),
) -> Value:
    """A field of `Settings`. `choices` may be a table, whose later entries then count too."""
    declaration = {"help": help, "unit": unit, "low": low, "high": high, "choices": choices}
    return field(default=default, metadata=declaration)


def describe(settings: type[Settings], prefix: str = "") -> dict[str, Parameter]:
    """The declarations of a `Settings` class by name, each name with `prefix` before it."""
    kinds = get_type_hints(settings)
    declarations = [
        Parameter(prefix + item.name, kinds[item.name], item.default, **item.metadata)
        for item in fields(settings)
    ]
    return {declared.name: declared for declared in declarations}


def unknown_parameter(name: str, known: Iterable[str]) -> ValueError:
    """The error for a name that is not declared, with the likeliest intended ones."""
    known = list(known)
    close = get_close_matches(str(name), known)
    remedy = f"did you mean {' or '.join(close)}?" if close else f"choose from {', '.join(known)}"
    return ValueError(f"unknown parameter '{name}': {remedy}")
