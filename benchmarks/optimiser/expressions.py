"""A problem written as mathematics, against the same problem built in."""

import statistics
import time

import numpy as np

from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.problems import from_definition, get_problem

POINTS, TARGET = 100, 2
CALLS, ROUNDS = sized((2000, 9), (10, 1))

WRITTEN = {
    "g07": {
        "minimize": "x1^2 + x2^2 + x1*x2 - 14*x1 - 16*x2 + (x3-10)^2 + 4*(x4-5)^2 + (x5-3)^2"
        " + 2*(x6-1)^2 + 5*x7^2 + 7*(x8-11)^2 + 2*(x9-10)^2 + (x10-7)^2 + 45",
        "subject_to": [
            "4*x1 + 5*x2 - 3*x7 + 9*x8 <= 105",
            "10*x1 - 8*x2 - 17*x7 + 2*x8 <= 0",
            "-8*x1 + 2*x2 + 5*x9 - 2*x10 <= 12",
            "3*(x1-2)^2 + 4*(x2-3)^2 + 2*x3^2 - 7*x4 <= 120",
            "5*x1^2 + 8*x2 + (x3-6)^2 - 2*x4 <= 40",
            "x1^2 + 2*(x2-2)^2 - 2*x1*x2 + 14*x5 - 6*x6 <= 0",
            "0.5*(x1-8)^2 + 2*(x2-4)^2 + 3*x5^2 - x6 <= 30",
            "-3*x1 + 6*x2 + 12*(x9-8)^2 - 7*x10 <= 0",
        ],
    },
    "g13": {
        "minimize": "exp(x1*x2*x3*x4*x5)",
        "subject_to": [
            "x1^2 + x2^2 + x3^2 + x4^2 + x5^2 == 10",
            "x2*x3 == 5*x4*x5",
            "x1^3 + x2^3 == -1",
        ],
    },
    "spring": {
        "minimize": "(turns + 2) * coil * wire^2",
        "subject_to": [
            "coil^3 * turns / (71785 * wire^4) >= 1",
            "(4*coil^2 - wire*coil) / (12566 * (coil*wire^3 - wire^4)) + 1 / (5108*wire^2) <= 1",
            "140.45 * wire / (coil^2 * turns) >= 1",
            "(wire + coil) / 1.5 <= 1",
        ],
    },
}


def seconds(problem, points):
    start = time.process_time()
    for _ in range(CALLS):
        problem.batch(points)
    return time.process_time() - start


def time_ratio(name):
    built_in = get_problem(name)
    bounds = np.column_stack([built_in.lower, built_in.upper]).tolist()
    variables = dict(zip(built_in.variables, bounds, strict=True))
    written = from_definition("written", {"variables": variables, **WRITTEN[name]})
    shape = (POINTS, built_in.dimension)
    points = np.random.default_rng(1).uniform(built_in.lower, built_in.upper, shape)
    for ours, theirs in zip(written.batch(points), built_in.batch(points), strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-9)
    return statistics.median(
        seconds(written, points) / seconds(built_in, points) for _ in range(ROUNDS)
    )


def measure() -> list[Row]:
    ratios = {name: time_ratio(name) for name in WRITTEN}
    what = "{} as mathematics: its time against the built-in problem's"
    return [
        Row(what.format(name), f"{ratio:.2f} times", f"at most {TARGET} times", ratio <= TARGET)
        for name, ratio in ratios.items()
    ]


if __name__ == "__main__":
    print_rows(measure())
