"""Problems that are treated as costly, each with one limit that can be tightened by 10 to 20%."""

from pathlib import Path
from typing import NamedTuple

from benchmarks.shared import design_models


class Design(NamedTuple):
    """The first output is minimised. `{}` in a rule stands for the limit."""

    variables: dict
    outputs: str
    rules: list
    limit: float
    tighter: float


DESIGNS = {
    "welded_beam": Design(
        {"h": [0.125, 2], "length": [0.1, 10], "t": [0.1, 10], "b": [0.1, 2]},
        "cost shear bending sag buckling",
        ["shear <= {}", "bending <= 30000", "sag <= 0.25", "buckling >= 6000", "h <= b"],
        13600,
        11560,
    ),
    "spring": Design(
        {"wire": [0.05, 0.2], "coil": [0.25, 1.3], "turns": [2, 15]},
        "weight travel shear surge",
        ["shear <= {}", "travel >= 1", "surge >= 1", "wire + coil <= 1.5"],
        1,
        0.85,
    ),
    "speed_reducer": Design(
        {"face": [2.6, 3.6], "module": [0.7, 0.8], "teeth": {"range": [17, 28], "integer": True}}
        | {"length1": [7.3, 8.3], "length2": [7.3, 8.3], "shaft1": [2.9, 3.9], "shaft2": [5, 5.5]},
        "weight bending contact sag1 sag2 stress1 stress2",
        [
            *("stress1 <= {}", "stress2 <= 850", "bending <= 1", "contact <= 1", "sag1 <= 1"),
            *("sag2 <= 1", "module * teeth <= 40", "5 <= face / module <= 12"),
            *("length1 >= 1.5 * shaft1 + 1.9", "length2 >= 1.1 * shaft2 + 1.9"),
        ],
        1100,
        880,
    ),
    "pressure_vessel": Design(
        {"shell": [0.0625, 6], "head": [0.0625, 6], "radius": [10, 200], "length": [10, 200]},
        "cost volume",
        ["volume >= {}", "shell >= 0.0193 * radius", "head >= 0.00954 * radius"],
        1_296_000,
        1_490_000,
    ),
    "three_bars": Design(
        {"outer": [0.01, 1], "middle": [0.01, 1]},
        "volume first second third",
        ["first <= {}", "second <= 2", "third <= 2"],
        2,
        1.7,
    ),
    "i_beam": Design(
        {"height": [10, 80], "width": [10, 50], "web": [0.9, 5], "flange": [0.9, 5]},
        "sag area stress",
        ["area <= {}", "stress <= 6"],
        300,
        255,
    ),
    "five_blocks": Design(
        {f"h{j}": [1, 10] for j in range(1, 6)}, "weight sag", ["sag <= {}"], 1, 0.8
    ),
    "hock_100": Design(
        {name: [-10, 10] for name in "abcdefg"},
        "cost c1 c2 c3 c4",
        ["c1 <= {}", "c2 <= 282", "c3 <= 196", "c4 <= 0"],
        127,
        105,
    ),
    "ten_bars": Design(
        {f"a{j}": [0.1, 40] for j in range(1, 11)},
        "weight upper lower " + " ".join(f"s{j}" for j in range(1, 11)),
        ["upper <= {}", "lower <= {}", *(f"-25 <= s{j} <= 25" for j in range(1, 11))],
        2,
        1.7,
    ),
    "himmelblau": Design(
        {"a": [78, 102], "b": [33, 45], "c": [27, 45], "d": [27, 45], "e": [27, 45]},
        "cost u v w",
        ["{} <= w <= 25", "0 <= u <= 92", "90 <= v <= 110"],
        20,
        22,
    ),
    "heat_exchangers": Design(
        {"a1": [100, 10000], "a2": [1000, 10000], "a3": [1000, 10000]}
        | {name: [10, 1000] for name in ("t1", "t2", "s1", "s2", "s3")},
        "area duty1 duty2 duty3",
        [
            *("duty3 >= {}", "duty1 >= -83333.333", "duty2 >= 0"),
            *("t1 + s1 <= 400", "t2 + s2 - t1 <= 400", "s3 - t2 <= 100"),
        ],
        1_250_000,
        1_375_000,
    ),
    "column": Design(
        {"diameter": [2, 14], "wall": [0.2, 0.8]},
        "cost stress buckling",
        ["stress <= {}", "buckling >= 2500"],
        500,
        425,
    ),
}
HELD_OUT = tuple(DESIGNS)[2::3]
"""These were not looked at in tuning."""


def table(name, is_tighter=False):
    design = DESIGNS[name]
    limit, outputs = design.tighter if is_tighter else design.limit, design.outputs.split()
    return {
        "function": f"{Path(design_models.__file__).name}:{name}",
        "variables": design.variables,
        "outputs": outputs,
        "noisy": False,
        "minimize": outputs[0],
        "subject_to": [each.format(limit) for each in design.rules],
    }
