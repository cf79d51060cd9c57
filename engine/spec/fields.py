"""Strict marshmallow fields. One such field declares a parameter: type, range, default and help."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from marshmallow import Schema, ValidationError, fields, missing, validate

from engine.core.aliases import Floats, Json
from engine.spec.errors import DocumentError, quoted, shared_instance, suggestion

Parameter = fields.Field[Any]

REQUIRED: Any = object()
ABSENT: Any = missing  # as a default: the field is optional, and stays out of the request
LARGEST_COUNT = 2**62
LARGEST_NUMBER = 1e300
_MOST_SUGGESTIONS = 20
_MOST_FIELDS = 1000
# An abstract class is slow to test for, so the usual types come first.
_MAPPINGS = (dict, Mapping)
_NUMBERS = (float, int, Real)


class Direct(Schema):
    """Loads faultless data in one plain loop, in a quarter of marshmallow's time.

    Anything else goes to marshmallow, which gathers the errors. So a hook may refuse unknown
    fields, but must do no more than that.
    """

    def load(self, data: Any, **options: Any) -> Any:
        if self._is_short and isinstance(data, _MAPPINGS) and data.keys() <= self.fields.keys():
            try:
                return self._load_to_first_fault(data)
            except ValidationError:
                pass
        return super().load(data, **options)

    @cached_property
    def _is_short(self) -> bool:
        """A long list with a fault in each item must not be read twice."""
        return not any(isinstance(field, fields.List) for field in self.fields.values())

    def _load_to_first_fault(self, data: Mapping[str, Any]) -> Json:
        loaded = {}
        for name, field in self.fields.items():
            value = data.get(name, missing)
            if value is missing and not field.required:
                value = field.load_default() if callable(field.load_default) else field.load_default
            elif value is missing or value is None:
                value = field.deserialize(value)
            else:
                value = field._deserialize(value, name, data)
                for rule in field.validators:
                    rule(value)
            if value is not missing:
                loaded[name] = value
        return loaded


class Strict(Direct):
    """Refuses unknown fields, and suggests the nearest known one."""

    error_messages = {"type": "Must be a JSON object."}  # noqa: RUF012

    def load(self, data: Any, **options: Any) -> Any:
        # Each field would get its own error.
        if isinstance(data, _MAPPINGS) and len(data) > _MOST_FIELDS:
            raise ValidationError({"_schema": [f"Has {len(data):,} fields, most of them unknown."]})
        return super().load(data, **options)

    def handle_error(self, error: ValidationError, data: Any, **kwargs: Any) -> None:
        if isinstance(data, Mapping) and isinstance(error.messages, dict):
            unknown = [name for name in data if name not in self.fields]
            for name in unknown[:_MOST_SUGGESTIONS]:
                error.messages[name] = [f"Unknown field. {suggestion(name, self.fields)}"]


def schema_of(parameters: Mapping[str, Parameter], name: str = "Parameters") -> type[Schema]:
    return Strict.from_dict(dict(parameters), name=name)


def load(schema: type[Schema], data: Any, path: str = "") -> Json:
    try:
        return dict(shared_instance(schema).load(data))
    except ValidationError as error:
        raise DocumentError.from_validation(error, path) from None


def is_number(value: Any) -> bool:
    """Finite, and neither a boolean nor text."""
    if isinstance(value, bool) or not isinstance(value, _NUMBERS):
        return False
    return abs(value) < 2**1023 if isinstance(value, int) else math.isfinite(value)


class _Real(fields.Float):
    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> float:
        if not is_number(value):
            raise ValidationError(f"Must be a finite number, not {quoted(value)}.")
        return float(value)


class _Whole(fields.Integer):
    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> int:
        if not is_number(value) or value != int(value):  # 1e6 is whole
            raise ValidationError(f"Must be a whole number, not {quoted(value)}.")
        return int(value)


class _Flag(fields.Boolean):
    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise ValidationError(f"Must be true or false, not {quoted(value)}.")
        return bool(value)


class _Text(fields.String):
    def _deserialize(self, value: Any, *args: Any, **kwargs: Any) -> str:
        if not isinstance(value, str):
            raise ValidationError(f"Must be text, not {quoted(value)}.")
        return value


class _Within(validate.Range):
    def __call__(self, value: Any) -> Any:
        if self.max is not None and value > self.max:
            wanted = f"at most {self.max}"
        elif value < self.min or (value == self.min and not self.min_inclusive):
            wanted = f"{'at least' if self.min_inclusive else 'above'} {self.min}"
        else:
            return value
        raise ValidationError(f"Must be {wanted}, not {quoted(value)}.")


class _Among(validate.OneOf):
    def __call__(self, value: Any) -> Any:
        if value not in self.choices:
            raise ValidationError(f"{quoted(value)} is unknown. {suggestion(value, self.choices)}")
        return value


def _options(default: Any, summary: str, **metadata: Any) -> Json:
    options: Json = {"metadata": {"description": summary, **metadata}}
    if default is REQUIRED:
        return options | {"required": True}
    return options | {"load_default": default, "allow_none": default is None or default is ABSENT}


def real(
    default: Any,
    summary: str,
    *,
    minimum: float = -LARGEST_NUMBER,
    above: float | None = None,
    maximum: float = LARGEST_NUMBER,
) -> Parameter:
    """A default of None stands for a value that the engine works out."""
    within = _Within(minimum if above is None else above, maximum, min_inclusive=above is None)
    return _Real(validate=within, **_options(default, summary))


def whole(default: Any, summary: str, *, minimum: int = 0, maximum: int = 10**9) -> Parameter:
    """The default maximum fits a C int."""
    return _Whole(validate=_Within(minimum, maximum), **_options(default, summary))


def population(default: Any, summary: str, *, minimum: int = 1) -> Parameter:
    """A number of solutions held at once: the population limit and the memory estimate see it."""
    options = _options(default, summary, population=True)
    return _Whole(validate=_Within(minimum, 10**7), **options)


def seed(default: Any, summary: str) -> Parameter:
    return whole(default, summary, maximum=2**63 - 1)


def flag(default: Any, summary: str) -> Parameter:
    return _Flag(**_options(default, summary))


def choice(default: Any, summary: str, choices: Sequence[str]) -> Parameter:
    return _Text(validate=_Among(list(choices)), **_options(default, summary))


def text(default: Any, summary: str) -> Parameter:
    return _Text(**_options(default, summary))


def raw(default: Any, summary: str, **openapi: Any) -> Parameter:
    """A value that is checked later, against the objective."""
    return fields.Raw(**_options(default, summary, **openapi))


def vector(value: Any, length: int, path: str, *, largest: float = LARGEST_NUMBER) -> Floats:
    """A list of `length` finite numbers."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        raise DocumentError.at(path, f"Must be a list of {length} numbers, not {quoted(value)}.")
    if len(value) != length:
        raise DocumentError.at(path, f"Must hold {length} numbers, not {len(value)}.")
    for index, item in enumerate(value):
        if not (type(item) is float or is_number(item)) or not abs(item) <= largest:
            raise DocumentError.at(
                path, f"Item {index} must be a number within ±{largest:g}, not {quoted(item)}."
            )
    return np.array(value, dtype=np.float64)


def describe(parameters: Mapping[str, Parameter]) -> list[Json]:
    return [{"name": name} | _describe(parameter) for name, parameter in parameters.items()]


def _describe(parameter: Parameter) -> Json:
    kinds = {_Real: "number", _Whole: "integer", _Flag: "boolean", _Text: "string"}
    default = parameter.load_default
    description: Json = {
        "type": kinds.get(type(parameter), "any"),
        "default": None if default is missing else default,
        "description": parameter.metadata["description"],
    }
    for rule in parameter.validators:
        if isinstance(rule, _Among):
            description["choices"] = list(rule.choices)
        elif isinstance(rule, _Within):
            description["minimum" if rule.min_inclusive else "exclusive_minimum"] = rule.min
            description["maximum"] = rule.max
    return description
