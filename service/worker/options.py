"""How a worker is asked to work."""

import math
import operator
import os
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from pathlib import Path

from feasilab.problems.errors import InputError
from feasilab.problems.models.durations import MAX_OUTAGE, Duration, seconds_of, spelt
from feasilab.service.studies.lists import whole
from feasilab.service.studies.options import option

DEFAULT_LEASE = 30.0
SHORTEST_LEASE = 0.5
MAX_JOBS = 4096


@dataclass(frozen=True)
class WorkOptions:
    jobs: int | None = option(
        None,
        "--jobs",
        "-j",
        metavar="N",
        help="Runs at once. By default, the usable cores ÷ --parallel.",
    )
    _: KW_ONLY
    drain: bool = True
    mlflow: bool = option(
        True,
        "--no-mlflow",
        help="Leave publishing to another worker or sync.",
        typed=bool,
        read=operator.not_,
    )
    lease: float = option(
        DEFAULT_LEASE,
        metavar="SECONDS",
        help="How long after this worker falls silent its runs are requeued.",
    )
    timeout: float | None = option(
        None,
        metavar="SECONDS",
        help="Fail a run that takes longer. To keep its result, use --max-time.",
    )
    max_outage: Duration = option(
        spelt(MAX_OUTAGE),
        metavar="TIME",
        help="How long a run waits for a model that has stopped working.",
        typed=str,
    )
    dask: str | None = option(None, metavar="ADDRESS", help="Execute runs on this Dask scheduler.")
    parallel: int = option(1, metavar="N", help="Evaluate up to N points of each run at once.")
    progress: bool = True

    def __post_init__(self) -> None:
        if self.jobs is not None:
            whole("jobs", self.jobs, 1, MAX_JOBS)
        whole("parallel", self.parallel, 1, MAX_JOBS)
        if not SHORTEST_LEASE <= self.lease < math.inf:
            raise InputError(f"lease must be at least {SHORTEST_LEASE} seconds, not {self.lease}.")
        if self.timeout is not None and not self.timeout > 0:
            raise InputError(f"timeout must be more than 0 seconds, not {self.timeout}.")
        self._outage_seconds()

    def _outage_seconds(self) -> float:
        return seconds_of("max_outage", self.max_outage, may_be_zero=True)


def usable_cores(limits: Path = Path("/sys/fs/cgroup/cpu.max")) -> int:
    """The cores that this process may run on, within its container's quota."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = limits.read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores
