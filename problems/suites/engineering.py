"""Classic design problems, in the units of their sources (inches and pounds, or centimetres).

- `welded-beam`: Deb's form, with five constraints; the common form with seven has another optimum.
  Its `scales` are the limits of the constraints (13,600, 30,000, 1, 6,000, 0.25).
- `pressure-vessel`: Both thicknesses come in steps of 0.0625, and the length is at most 200.
- `speed-reducer`: The number of teeth is an integer. Both shafts are from 7.3 long.

The best-known points of the design problems and of `himmelblau-crescent` were refined with SLSQP,
and lie just inside their active constraints.
"""

from math import pi, sqrt

from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.suites.built_in import built_in


@built_in(
    "The cheapest welded cantilever (Deb, eq. 3).",
    bounds={"h": (0.125, 10), "l": (0.1, 10), "t": (0.1, 10), "b": (0.1, 10)},
    inequalities=5,
    constraint_names=("shear stress", "bending stress", "weld width", "buckling", "deflection"),
    scales=(13_600, 30_000, 1, 6000, 0.25),
)
def welded_beam(points: Matrix, f: Vector, g: Matrix, h: Matrix) -> None:
    for i in range(len(points)):
        weld, length, t, b = points[i]
        radius = sqrt(0.25 * (length**2 + (weld + t) ** 2))
        polar_moment = 2 * 0.707 * weld * length * (length**2 / 12 + 0.25 * (weld + t) ** 2)
        direct = 6000 / (sqrt(2) * weld * length)
        torsional = 6000 * (14 + 0.5 * length) * radius / polar_moment
        f[i] = 1.10471 * weld**2 * length + 0.04811 * t * b * (14 + length)
        g[i, 0] = sqrt(direct**2 + torsional**2 + length * direct * torsional / radius) - 13_600
        g[i, 1] = 504_000 / (t**2 * b) - 30_000
        g[i, 2] = weld - b
        g[i, 3] = 6000 - 64746.022 * (1 - 0.0282346 * t) * t * b**3
        g[i, 4] = 2.1952 / (t**3 * b) - 0.25


@built_in(
    "The cheapest tank with round heads, from stock plate.",
    bounds={
        "shell": (0.0625, 6.1875),
        "head": (0.0625, 6.1875),
        "radius": (10, 200),
        "length": (10, 200),
    },
    steps={"shell": 0.0625, "head": 0.0625},
    inequalities=4,
    constraint_names=("shell thickness", "head thickness", "volume", "length"),
)
def pressure_vessel(points: Matrix, f: Vector, g: Matrix, h: Matrix) -> None:
    for i in range(len(points)):
        shell, head, radius, length = points[i]
        f[i] = (
            0.6224 * shell * radius * length
            + 1.7781 * head * radius**2
            + 3.1661 * shell**2 * length
            + 19.84 * shell**2 * radius
        )
        g[i, 0] = 0.0193 * radius - shell
        g[i, 1] = 0.00954 * radius - head
        g[i, 2] = 1_296_000 - pi * radius**2 * length - 4 / 3 * pi * radius**3
        g[i, 3] = length - 240


@built_in(
    "The lightest coil spring.",
    bounds={"wire": (0.05, 2), "coil": (0.25, 1.3), "turns": (2, 15)},
    inequalities=4,
    constraint_names=("deflection", "shear stress", "surge frequency", "outer diameter"),
)
def spring(points: Matrix, f: Vector, g: Matrix, h: Matrix) -> None:
    for i in range(len(points)):
        wire, coil, turns = points[i]
        curvature = (4 * coil**2 - wire * coil) / (12_566 * (coil * wire**3 - wire**4))
        f[i] = (turns + 2) * coil * wire**2
        g[i, 0] = 1 - coil**3 * turns / (71_785 * wire**4)
        g[i, 1] = curvature + 1 / (5108 * wire**2) - 1
        g[i, 2] = 1 - 140.45 * wire / (coil**2 * turns)
        g[i, 3] = (wire + coil) / 1.5 - 1


@built_in(
    "The lightest gearbox, with a whole number of teeth.",
    bounds={
        "width": (2.6, 3.6),
        "module": (0.7, 0.8),
        "teeth": (17, 28),
        "length1": (7.3, 8.3),
        "length2": (7.3, 8.3),
        "diameter1": (2.9, 3.9),
        "diameter2": (5, 5.5),
    },
    integer=["teeth"],
    inequalities=11,
    constraint_names=(
        *("tooth bending", "tooth contact", "shaft 1 deflection", "shaft 2 deflection"),
        *("shaft 1 stress", "shaft 2 stress", "pinion size", "least width", "greatest width"),
        *("shaft 1 length", "shaft 2 length"),
    ),
)
def speed_reducer(points: Matrix, f: Vector, g: Matrix, h: Matrix) -> None:
    for i in range(len(points)):
        b, m, z, l1, l2, d1, d2 = points[i]
        f[i] = (
            0.7854 * b * m**2 * (3.3333 * z**2 + 14.9334 * z - 43.0934)
            - 1.508 * b * (d1**2 + d2**2)
            + 7.4777 * (d1**3 + d2**3)
            + 0.7854 * (l1 * d1**2 + l2 * d2**2)
        )
        g[i, 0] = 27 / (b * m**2 * z) - 1
        g[i, 1] = 397.5 / (b * m**2 * z**2) - 1
        g[i, 2] = 1.93 * l1**3 / (m * z * d1**4) - 1
        g[i, 3] = 1.93 * l2**3 / (m * z * d2**4) - 1
        g[i, 4] = sqrt((745 * l1 / (m * z)) ** 2 + 16.9e6) / (110 * d1**3) - 1
        g[i, 5] = sqrt((745 * l2 / (m * z)) ** 2 + 157.5e6) / (85 * d2**3) - 1
        g[i, 6] = m * z / 40 - 1
        g[i, 7] = 5 * m / b - 1
        g[i, 8] = b / (12 * m) - 1
        g[i, 9] = (1.5 * d1 + 1.9) / l1 - 1
        g[i, 10] = (1.1 * d2 + 1.9) / l2 - 1


@built_in(
    "The lightest symmetric truss of three bars.",
    bounds={"outer": (0, 1), "middle": (0, 1)},
    inequalities=3,
    constraint_names=("bar 1 stress", "bar 2 stress", "bar 3 stress"),
)
def three_bar_truss(points: Matrix, f: Vector, g: Matrix, h: Matrix) -> None:
    length, load, allowed = 100, 2, 2
    for i in range(len(points)):
        outer, middle = points[i]
        stiffness = sqrt(2) * outer**2 + 2 * outer * middle
        f[i] = (2 * sqrt(2) * outer + middle) * length
        g[i, 0] = load * (sqrt(2) * outer + middle) / stiffness - allowed
        g[i, 1] = load * middle / stiffness - allowed
        g[i, 2] = load / (outer + sqrt(2) * middle) - allowed
