"""What is optimised: the `Problem` type, the built-in suites, expression problems and adapters.

Names are imported on first use, so that `feasilab --help` loads neither NumPy nor Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from feasilab.problems.adapters.pygmo_ import from_pygmo
    from feasilab.problems.adapters.pymoo_ import from_pymoo
    from feasilab.problems.adapters.scipy_ import from_scipy
    from feasilab.problems.catalogue import SUITES, get_problem, problem_names, register_problem
    from feasilab.problems.errors import EvaluationError, FeasilabError, InputError
    from feasilab.problems.models.definitions import from_definition
    from feasilab.problems.problem import Problem

__all__ = [
    "SUITES",
    "EvaluationError",
    "FeasilabError",
    "InputError",
    "Problem",
    "from_definition",
    "from_pygmo",
    "from_pymoo",
    "from_scipy",
    "get_problem",
    "problem_names",
    "register_problem",
]

_MODULES = {
    "adapters.pygmo_": ("from_pygmo",),
    "adapters.pymoo_": ("from_pymoo",),
    "adapters.scipy_": ("from_scipy",),
    "catalogue": ("SUITES", "get_problem", "problem_names", "register_problem"),
    "errors": ("EvaluationError", "FeasilabError", "InputError"),
    "models.definitions": ("from_definition",),
    "problem": ("Problem",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
