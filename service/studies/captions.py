"""What a problem says only to people, which may change without changing any result."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from feasilab.problems import Problem


def captions_of(problem: "Problem") -> dict[str, Any] | None:
    """Its `units`, its `description`, and the name of its `file`. None for a built-in problem."""
    if problem.is_built_in:
        return None
    return {"units": problem.units, "description": problem.description, "file": problem._file}
