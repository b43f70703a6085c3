"""Plugins: Python files and entry points whose top-level problems and methods get names."""

import inspect
import logging
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any

from feasilab.problems.catalogue import register_problem, unregister_problem
from feasilab.problems.errors import FeasilabError, InputError
from feasilab.service.plugins.command_files import read_command_problems
from feasilab.service.plugins.modules import forget_modules, import_file, running
from feasilab.service.plugins.sources import MAX_SOURCE_BYTES, Sources
from feasilab.service.text_files import read_text

GROUP = "feasilab.plugins"

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Entry:
    value: Any
    origin: str
    version: str


_entries: dict[str, _Entry] = {}
"""By "KIND:NAME"."""
_loaded: dict[Path, str] = {}
"""The digest of each plugin file, as it was registered."""
_files: dict[str, dict[Path, tuple[int, int]]] = {}
"""By origin, the files that a plugin was loaded from, each with its `stamp` at that time."""


def load_plugins(files: Sequence[str | Path] = ()) -> None:
    """Load the installed plugins and these files. A file that has not changed is not run again."""
    _load_entry_points()
    for file in files:
        _load_file(Path(file).expanduser())


def available() -> dict[str, str]:
    """The version of each "problem:NAME", "handler:NAME" and "engine:NAME" from a plugin."""
    return {key: entry.version for key, entry in _entries.items() if not key.startswith("preset:")}


def version_of(key: str, value: object) -> str | None:
    """The version of `value`, if it is what a plugin registered as "KIND:NAME"."""
    entry = _entries.get(key)
    return entry.version if entry and entry.value is value else None


def origin_of(key: str) -> str | None:
    """The file or the entry point that registered "KIND:NAME"."""
    return _entries[key].origin if key in _entries else None


def files_of(origin: str) -> dict[Path, tuple[int, int]]:
    """A plugin's own file and then those that it uses. An installed plugin has none."""
    return _files.get(origin, {})


def stamp(file: Path) -> tuple[int, int]:
    """Its size, and when it was last changed."""
    status = file.stat()
    return status.st_size, status.st_mtime_ns


def unload_plugins() -> None:
    """Forget every plugin, as if the process had just started."""
    for key in list(_entries):
        _unregister(key)
    forget_modules()
    _loaded.clear()
    _files.clear()
    _load_entry_points.cache_clear()


@cache
def _load_entry_points() -> None:
    for point in metadata.entry_points(group=GROUP):
        try:
            _load_entry_point(point)
        except FeasilabError as error:
            # One broken package must not stop work that has no need of it.
            log.warning("The installed plugin %s is left out: %s", point.name, error)


def _load_entry_point(point: metadata.EntryPoint) -> None:
    origin = f'entry point "{point.name}"'
    with running(origin, []):
        target = point.load()
    module = sys.modules[point.module]
    file = Path(module.__file__ or "")
    if file.suffix == ".py":
        depth = point.module.count(".") + (file.name == "__init__.py")
        version = Sources(file.parents[depth], point.module.partition(".")[0]).digest(file)
    else:
        version = point.dist.version if point.dist else ""
    values = _top_level(target) if isinstance(target, ModuleType) else [target]
    _register(values, origin, version, imports=version)


def _load_file(given: Path) -> None:
    if not given.is_file():
        raise InputError(f"{given}: there is no such plugin file.")
    file = given.resolve()
    if file.suffix.lower() != ".py" and _is_study_file(file):
        # Its templates may have changed even if it has not, so it is always read again.
        if problems := read_command_problems(given):
            _register(problems, str(file), "", "")
            used = (each for problem in problems for each in problem._inputs)
            _note_files(file, [given.absolute(), *used])
        return
    sources = Sources(file.parent)
    version = sources.digest(file)
    if _loaded.get(file) != version:
        _loaded.pop(file, None)
        imports = sources.digest_of(sources.used_by(file)[1:])
        _register(_top_level(import_file(file, sources)), str(file), version, imports)
        _loaded[file] = version
    _note_files(file, sources.used_by(file))


def _note_files(origin: Path, files: Iterable[Path]) -> None:
    """A link to a file goes by its own name, which is the one that the plugin uses."""
    _files[str(origin)] = {each.parent.resolve() / each.name: stamp(each) for each in files}


def _is_study_file(file: Path) -> bool:
    return (
        file.suffix.lower() == ".toml"
        or re.search(r"(?m)^\s*\[problem\b", read_text(file, MAX_SOURCE_BYTES)) is not None
    )


def _top_level(module: ModuleType) -> list[Any]:
    return [value for name, value in vars(module).items() if not name.startswith("_")]


def _register(values: Iterable[Any], origin: str, version: str, imports: str) -> None:
    """Register a plugin's entries, all or none, in place of those of its earlier version.

    `imports` is a digest of the modules that it imports, at its top or inside a function.
    """
    from feasilab.algorithms import register

    found = _find_entries(values, origin)
    for key in [key for key, entry in _entries.items() if entry.origin == origin]:
        _unregister(key)
    added = []
    try:
        for key, value in found.items():
            if key in _entries:
                continue  # imported from another plugin, which keeps it
            own_version = version
            if key.startswith("problem:"):
                register_problem(value)
                value._file = Path(origin).name if Path(origin).is_absolute() else None
                if value.definition is None and not value.evaluator.traits.has_outputs:
                    value.fingerprint, value._imports = value.fingerprint_with(version), imports
                    vars(value).pop("_identity", None)
                own_version = value.fingerprint
            else:
                register(value)
            _entries[key] = _Entry(value, origin, own_version)
            added.append(key)
    except InputError as error:
        for key in added:
            _unregister(key)
        raise InputError(f"{origin}: {error}") from None


def _find_entries(values: Iterable[Any], origin: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for value in _flatten(values):
        if not (kind := _kind(value)):
            continue
        key = f"{kind}:{value.name}"
        if found.setdefault(key, value) is not value:
            raise InputError(f'{origin}: two {kind}s are named "{value.name}". Rename one.')
        other = _entries.get(key)
        if other and other.origin != origin and other.value is not value:
            raise InputError(
                f'{origin} and {other.origin} both have a {kind} "{value.name}". Rename one.'
            )
    if not found:
        raise InputError(
            f"{origin}: there is no Problem, Handler, Engine or Preset at the top level. "
            "Names that start with _ are skipped."
        )
    return found


def _flatten(values: Iterable[Any]) -> Iterator[Any]:
    """A family of problems may stand in a list or a dict."""
    for value in values:
        if isinstance(value, list | tuple | dict):
            yield from value.values() if isinstance(value, dict) else value
        else:
            yield value


def _kind(value: Any) -> str | None:
    """What a top-level value is. Built-in ones that the plugin merely imports are nothing."""
    from feasilab.algorithms import Engine, Handler, Preset
    from feasilab.algorithms.methods.catalogue import catalogue
    from feasilab.problems import Problem

    if isinstance(value, Problem):
        return None if value.is_built_in else "problem"
    if isinstance(value, Preset):
        built_in = ("preset", value.name) in catalogue().built_in
        return None if built_in and catalogue().presets[value.name] is value else "preset"
    if not (isinstance(value, type) and issubclass(value, Engine | Handler)):
        return None
    if inspect.isabstract(value) or value.__module__.startswith("feasilab."):
        return None
    return "engine" if issubclass(value, Engine) else "handler"


def _unregister(key: str) -> None:
    from feasilab.algorithms.methods.catalogue import catalogue

    del _entries[key]
    kind, _, name = key.partition(":")
    if kind == "problem":
        unregister_problem(name)
    else:
        catalogue().remove(kind, name)
