"""The 50 real-world problems with several objectives of CEC 2021 (Kumar et al.), by field.

The formulas and the networks' figures are those of the organisers' MATLAB program, from which all
published results come. The tests hold its values, under Octave, at three points of each problem.
Ours meet them to 1e-9, relatively. All objectives are minimised, so a name such as `-volume` has a
sign.

Where the program differs from the paper or from physics, or we from the program:

- rcm01, rcm06, rcm13, rcm15, rcm19, rcm25, rcm26, rcm28, rcm29: The program rounds some variables.
  Ours are integers. rcm07 and rcm27 round nothing.
- rcm01, rcm02, rcm04, rcm08, rcm11, rcm17: A term has another factor or operator, which the source
  marks.
- rcm09, rcm10: rcm09 has no constraint. rcm10 has two equalities that are always 0.
- rcm07, rcm12: The published hypervolumes fit the true fronts' worst values, 30.3 teeth and an area
  of 850, and not the published nadir points, which have 45.4 and 438. By those, every score on
  rcm07 doubles, and none on rcm12 can reach the table's.
- rcm20: The published nadir point has a negative second objective, which no feasible point can
  have. Every feasible front scores 0.
- rcm15: As in rc30, the last bit decides whether its seventh constraint holds.
- rcm40, rcm41: The reactive loss takes the second bus's current for the first's. We call it
  `reactive balance`.
- rcm43 to rcm46: The slack bus's power costs no fuel.
- rcm50: Given several points at once, the program mixes them up in the lines' loss. Ours is its
  value for one point, so the published results may be of another problem.

Each problem's reference is fixed: the organisers' nadir point, made worse by a tenth of its size,
which is our own choice. rcm20 and rcm42 take our fronts' worst values as their nadir, since no run
came near the published one. `compare` and the curves use that reference. The competition's own
hypervolume scales each objective from the lesser of 0 and the front's own minimum, so a better
front can score less, and on rcm24 and rcm27 a score can pass 1e7. Only `rank --score` uses it,
beside the seven baselines. Above three objectives the organisers estimate it, and ours is exact.
"""

import tomllib
from functools import cache
from pathlib import Path


def _rcm(first: int, last: int) -> tuple[str, ...]:
    return tuple(f"rcm{number:02}" for number in range(first, last + 1))


SUITES = {"cec2021": _rcm(1, 50)}
MODULES = {
    "cec2021.structures": tuple(f"rcm{number:02}" for number in (1, 2, 3, 4, 9, 10, 12, 16)),
    "cec2021.machines": tuple(f"rcm{number:02}" for number in (5, 6, 7, 13, 14, 15, 20)),
    "cec2021.vehicles": ("rcm08", "rcm17", "rcm18", "rcm21"),
    "cec2021.processes": ("rcm11", "rcm19", *_rcm(22, 29)),
    "cec2021.inverters": _rcm(30, 35),
    "cec2021.power": _rcm(36, 50),
}


def budget(objectives: int, dimension: int) -> int:
    return {2: 20_000, 3: 26_250, 4: 35_750, 5: 53_000}[objectives] * (4 if dimension > 10 else 1)


@cache
def nadirs() -> dict[str, list[float]]:
    return tomllib.loads(Path(__file__).with_name("nadirs.toml").read_text(encoding="utf-8"))
