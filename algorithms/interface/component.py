"""What engines and handlers share: a name, a source, and settings that are declared once."""

import inspect
import re
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any, ClassVar, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model
from pydantic.fields import FieldInfo

from feasilab.algorithms.interface.search import Search
from feasilab.algorithms.interface.space import Space
from feasilab.problems.errors import InputError, unknown

_CAUSES = {
    "int_parsing_size": "that is far too large",
    **dict.fromkeys(("int_parsing", "int_from_float", "int_type"), "should be a whole number"),
    **dict.fromkeys(("float_parsing", "float_type"), "should be a number"),
    **dict.fromkeys(("bool_parsing", "bool_type"), "should be on or off"),
}
_ADDED: dict[str, Any] = {"added": True}


def Added(default: Any, **rules: Any) -> Any:
    """`Field`, for a new setting of a released part, with a default that keeps its behaviour.

    At that default it is no part of a spec's identity, so finished studies stay finished.
    """
    return Field(default, json_schema_extra=_ADDED, **rules)


class Component:
    """A part of a method.

    Each annotated class attribute with a default, usually a `Field`, is a setting. Validation,
    `feasilab methods`, the stored spec and the MLflow parameters all derive from it. A subclass may
    annotate a setting again to change its default. Every run gets a new instance, so anything else
    that is assigned to `self` is the state of that run.
    """

    name: ClassVar[str]
    """The name on the command line. By default the class name in kebab case."""
    source: ClassVar[str] = ""
    """Where the method was published."""
    revision: ClassVar[int] = 1
    """Of a built-in part. Raise it, once in a release, when the part's results change."""

    search: Search

    def __init_subclass__(cls) -> None:
        if "name" not in vars(cls):
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", cls.__name__).lower()

    def __init__(self, **settings: Any) -> None:
        try:
            self.settings = dict(_validated(type(self), **settings))  # type: ignore[arg-type]
        except TypeError:  # a list among them
            self.settings = self.validate(settings)
        vars(self).update(self.settings)

    @classmethod
    def fields(cls) -> dict[str, FieldInfo]:
        return _model(cls).model_fields  # type: ignore[arg-type]  # mypy misses that a class hashes

    @classmethod
    def validate(cls, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Check and convert `settings`, and fill in every default."""
        fields = cls.fields()
        given = {}
        for name, value in settings.items():
            if name not in fields:
                raise unknown("setting", name, fields)
            # As words, switches suit a bool or a choice such as "off", and never pass for a number.
            given[name] = spell(value) if isinstance(value, bool) else value
        try:
            return _model(cls)(**given).model_dump()  # type: ignore[arg-type]
        except ValidationError as error:
            fault = error.errors()[0]
            name = str(fault["loc"][0])
            cause = _CAUSES.get(fault["type"]) or fault["msg"].replace("Input should", "should")
            raise InputError(f"setting {name}={spell(given.get(name))}: {cause}.") from None

    @classmethod
    def neutral(cls, settings: Mapping[str, Any]) -> list[str]:
        """The settings that were `Added`, and stand at the default that keeps the old behaviour."""
        return [
            name
            for name, field in cls.fields().items()
            if field.json_schema_extra == _ADDED and settings[name] == field.default
        ]

    @classmethod
    def summary(cls) -> str:
        return inspect.cleandoc(cls.__doc__ or "").split("\n")[0]

    def check(self, space: Space) -> None:
        """Raise `InputError` if the settings do not suit each other, or a problem of this shape.

        Called before a run is queued, when `self.search` does not exist yet.
        """

    def probes_per_evaluation(self) -> float:
        """About how many points it gives to `search.probe` for each one that is evaluated.

        On a costly model each is a call outside the budget, so `enqueue` warns of their number.
        """
        return 0


def spell(value: Any) -> str:
    """A setting's value as a user would type it."""
    if value is None:
        return "none"
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, list | tuple):
        return f"[{','.join(map(spell, value))}]"
    return str(value)


@lru_cache(256, typed=True)
def _validated(component: type[Component], /, **settings: Any) -> dict[str, Any]:
    """Each run of a study makes the same parts anew. One with a mutable setting is not cached."""
    checked = component.validate(settings)
    hash(tuple(checked.values()))
    return checked


@cache
def _model(component: type[Component]) -> type[BaseModel]:
    fields: dict[str, Any] = {}
    for owner in reversed(component.__mro__):
        attributes = vars(owner)
        annotations = inspect.get_annotations(owner)
        for name, value in attributes.items():
            if isinstance(value, FieldInfo) and name not in annotations and name not in fields:
                raise InputError(
                    f'setting "{name}" of "{component.name}" needs a type, '
                    f"as in {name}: float = Field(...)."
                )
        for name in [each for each in attributes if each in annotations or each in fields]:
            if name.startswith("_") or name in ("name", "source"):
                continue
            kind = annotations[name] if name in annotations else fields[name][0]
            if isinstance(kind, str):
                kind = inspect.get_annotations(owner, eval_str=True)[name]
            if ClassVar in (kind, get_origin(kind)):
                continue
            default = attributes[name]
            fields[name] = (kind, default if isinstance(default, FieldInfo) else Field(default))
    config = ConfigDict(extra="forbid", allow_inf_nan=False, validate_default=True)
    return create_model(component.__name__, __config__=config, **fields)
