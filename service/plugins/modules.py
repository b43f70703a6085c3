"""Imports a user's Python file, so that old code never runs under the digest of new code."""

import hashlib
import importlib
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

from feasilab.problems.errors import FeasilabError, InputError
from feasilab.service.plugins.sources import Sources

_imported: dict[str, tuple[Path, str]] = {}
"""By module name, the file and the digest that the module in `sys.modules` was made from."""
_added_folders: set[str] = set()


def forget_modules() -> None:
    for name in _imported:
        sys.modules.pop(name, None)
    sys.path[:] = [folder for folder in sys.path if folder not in _added_folders]
    _added_folders.clear()
    _imported.clear()


def import_file(file: Path, sources: Sources) -> ModuleType:
    folder = str(file.parent)
    if folder not in sys.path:
        # At the end, so that a user's random.py or select.py hides nothing that we need.
        sys.path.append(folder)
        _added_folders.add(folder)
    importlib.invalidate_caches()

    name = file.stem
    if not _is_found_at(name, file):
        name = f"feasilab_plugin_{hashlib.sha256(bytes(file)).hexdigest()[:12]}"
    _drop_if_stale(name, file, sources)
    for helper in sources.used_by(file)[1:]:
        helper_name = sources.module_name(helper)
        if _is_found_at(helper_name, helper):
            _drop_if_stale(helper_name, helper, sources)
        elif helper_name in _imported:
            raise InputError(
                f"{file} imports {helper}, but another plugin has already imported "
                f"{_imported[helper_name][0]} under the same name. Rename one of them."
            )

    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(file)
        try:
            with running(str(file), sources.used_by(file)):
                exec(compile(sources.text(file), file, "exec", dont_inherit=True), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _is_found_at(name: str, file: Path) -> bool:
    """Whether `import name` would give this file."""
    if name in sys.modules:
        origin = getattr(sys.modules[name], "__file__", None)
    elif "." in name:  # looking for it would run its package
        return file.stem != name  # a file such as a.b.py has no importable name
    else:
        origin = getattr(find_spec(name), "origin", None)
    return origin is not None and Path(origin).resolve() == file.resolve()


def _drop_if_stale(name: str, file: Path, sources: Sources) -> None:
    current = (file, sources.digest(file))
    if _imported.get(name) != current:
        old, (package, _, member) = sys.modules.pop(name, None), name.rpartition(".")
        # `from package import member` would find the old module on its package.
        if old and getattr(sys.modules.get(package), member, None) is old:
            delattr(sys.modules[package], member)
        _imported[name] = current


@contextmanager
def running(origin: str, files: list[Path]) -> Iterator[None]:
    """Run a plugin's top level. What it prints stays out of our tables."""
    # Bytecode is checked only by the size and the second of its source, so a quick edit is missed.
    wrote_none, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        with redirect_stdout(sys.stderr):
            yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if Path(frame.filename) in files]
        place = f"{own[-1].filename}, line {own[-1].lineno}" if own else origin
        cause = error if isinstance(error, FeasilabError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{place}: {cause}") from error
    finally:
        sys.dont_write_bytecode = wrote_none
