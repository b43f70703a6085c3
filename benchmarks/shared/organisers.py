"""The organisers' data, which a machine has only where a user has fetched it."""

from collections.abc import Iterable

from benchmarks.shared.rows import NOT_MEASURED
from feasilab.problems import InputError, get_problem


def has_data(work: str, problems: Iterable[str]) -> bool:
    """If a problem lacks its data, this says that the work is left out."""
    try:
        for name in problems:
            get_problem(name).check_ready()
    except InputError as error:
        print(f"{work} is {NOT_MEASURED}: {' '.join(str(error).split())}")
        return False
    return True
