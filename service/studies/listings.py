"""The known problems, methods and settings, as rows."""

import inspect
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from feasilab.algorithms.interface.component import Component
from feasilab.algorithms.interface.engine import Engine
from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.algorithms.methods.method import Method, RunSettings
from feasilab.problems import SUITES, get_problem, problem_names
from feasilab.service.studies import lists

Rows = list[dict[str, Any]]

_LIMITS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def problems(names: Any = None) -> Rows:
    rows = []
    for name in lists.problems(names) if names else problem_names():
        problem = get_problem(name)
        inequalities, equalities = problem.constraint_counts or (None, None)
        suites = [suite for suite in SUITES if name in SUITES[suite] and problem.is_built_in]
        rows.append(
            {
                "problem": name,
                "variables": problem.dimension,
                "inequalities": inequalities,
                "equalities": equalities,
                "best_known": problem.best_known,
                "suites": ", ".join(suites),
                "description": problem.description,
                "objectives": len(problem.objectives) if problem.objectives else 1,
            }
        )
    return rows


def methods() -> Rows:
    """Each preset, engine and handler, with its settings at their defaults."""
    known = catalogue()
    rows: Rows = [
        {"kind": "preset", "name": name, "summary": preset.summary, "source": preset.source}
        | {"engine": preset.engine, "handler": preset.handler, "budget": preset.budget}
        | {"settings": Method.of(preset, {}).settings}
        for name, preset in sorted(known.presets.items())
    ]
    shelves: dict[str, Any] = {"engine": known.engines, "handler": known.handlers}
    for kind, shelf in shelves.items():
        rows += [
            {"kind": kind, "name": name, "summary": part.summary(), "source": part.source}
            | {"engine": None, "handler": None, "budget": None, "settings": part.validate({})}
            for name, part in sorted(shelf.items())
        ]
    return rows


def descriptions(name: str) -> dict[str, str]:
    """What its engine and its handler do, with what is our own choice, by a heading for each."""
    alone = _part_named(name)
    parts = [alone] if alone else [(method := Method.named(name)).engine, method.handler]
    return {
        f"The {'engine' if issubclass(part, Engine) else 'handler'} {part.name}": text
        for part in parts
        if (text := inspect.cleandoc(part.__doc__ or ""))
    }


def _part_named(name: str) -> type[Component] | None:
    known = catalogue()
    return None if name in known.presets else known.engines.get(name) or known.handlers.get(name)


def settings(name: str) -> Rows:
    """The settings of a method, or of an engine or a handler alone."""
    known = catalogue()
    if alone := _part_named(name):
        return _settings(alone, alone.validate({}), alone.source)
    method = Method.named(name)
    preset = known.presets.get(name)
    rows = []
    for part in (method.engine, method.handler, RunSettings):
        for row in _settings(part, method.settings, part.source):
            if preset and preset.source and row["setting"] in preset.settings:
                row["source"] = preset.source
            rows.append(row)
    return rows


def _settings(part: type[Component], defaults: dict[str, Any], source: str) -> Rows:
    return [
        {"setting": name, "default": defaults[name], "allowed": _allowed(field)}
        | {"of": "run" if part is RunSettings else part.name}
        | {"meaning": field.description or "", "source": source}
        for name, field in part.fields().items()
    ]


def _allowed(field: FieldInfo) -> str:
    kinds = [field.annotation, *get_args(field.annotation)]
    words = [str(word) for kind in kinds if get_origin(kind) is Literal for word in get_args(kind)]
    words += ["on", "off"] * (bool in kinds)
    words += [
        f"{sign} {getattr(rule, name):g}"
        for rule in field.metadata
        for name, sign in _LIMITS.items()
        if hasattr(rule, name)
    ]
    return ", ".join(words + ["none"] * (type(None) in kinds and "none" not in words))
