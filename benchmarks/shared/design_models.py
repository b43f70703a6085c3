"""Classic design problems as simulators, which take variables by name and give raw outputs."""

from math import pi, sqrt

import numpy as np


def welded_beam(h, length, t, b):
    load, overhang, young, rigidity = 6000, 14, 30e6, 12e6
    radius = sqrt(length**2 + (h + t) ** 2) / 2
    direct = load / (sqrt(2) * h * length)
    inertia = 2 * sqrt(2) * h * length * (length**2 / 12 + (h + t) ** 2 / 4)
    twist = load * (overhang + length / 2) * radius / inertia
    relief = 1 - t / (2 * overhang) * sqrt(young / (4 * rigidity))
    return {
        "cost": 1.10471 * h**2 * length + 0.04811 * t * b * (overhang + length),
        "shear": sqrt(direct**2 + direct * twist * length / radius + twist**2),
        "bending": 6 * load * overhang / (b * t**2),
        "sag": 4 * load * overhang**3 / (young * t**3 * b),
        "buckling": 4.013 * young * t * b**3 / (6 * overhang**2) * relief,
    }


def spring(wire, coil, turns):
    return {
        "weight": (turns + 2) * coil * wire**2,
        "travel": coil**3 * turns / (71785 * wire**4),
        "shear": (4 * coil**2 - wire * coil) / (12566 * (coil - wire) * wire**3)
        + 1 / (5108 * wire**2),
        "surge": 140.45 * wire / (coil**2 * turns),
    }


def pressure_vessel(shell, head, radius, length):
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    return {
        "cost": material + shell**2 * (3.1661 * length + 19.84 * radius),
        "volume": pi * radius**2 * (length + 4 / 3 * radius),
    }


def three_bars(outer, middle):
    stiffness = sqrt(2) * outer**2 + 2 * outer * middle
    return {
        "volume": 100 * (2 * sqrt(2) * outer + middle),
        "first": 2 * (sqrt(2) * outer + middle) / stiffness,
        "second": 2 / (outer + sqrt(2) * middle),
        "third": 2 * middle / stiffness,
    }


def five_blocks(**heights):
    x = np.array([heights[f"h{j}"] for j in range(1, 6)])
    return {"weight": 0.0624 * x.sum(), "sag": (np.array([61, 37, 19, 7, 1]) / x**3).sum()}


def speed_reducer(face, module, teeth, length1, length2, shaft1, shaft2):
    pitch = module * teeth
    gears = 0.7854 * face * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
    shafts = 7.4777 * (shaft1**3 + shaft2**3) + 0.7854 * (length1 * shaft1**2 + length2 * shaft2**2)
    return {
        "weight": gears + shafts - 1.508 * face * (shaft1**2 + shaft2**2),
        "bending": 27 / (face * module * pitch),
        "contact": 397.5 / (face * pitch**2),
        "sag1": 1.93 * length1**3 / (pitch * shaft1**4),
        "sag2": 1.93 * length2**3 / (pitch * shaft2**4),
        "stress1": 10 * sqrt((745 * length1 / pitch) ** 2 + 16.9e6) / shaft1**3,
        "stress2": 10 * sqrt((745 * length2 / pitch) ** 2 + 157.5e6) / shaft2**3,
    }


def i_beam(height, width, web, flange):
    clear = height - 2 * flange
    strong = web * clear**3 + 2 * width * flange * (4 * flange**2 + 3 * height * clear)
    weak = clear * web**3 + 2 * flange * width**3
    return {
        "sag": 60_000 / strong,
        "area": 2 * width * flange + web * clear,
        "stress": 180_000 * height / strong + 15_000 * width / weak,
    }


def column(diameter, wall):
    return {
        "cost": 9.82 * diameter * wall + 2 * diameter,
        "stress": 2500 / (pi * diameter * wall),
        "buckling": pi**3 * 0.85e6 * diameter * wall * (diameter**2 + wall**2) / (8 * 250**2),
    }


NODES = 360.0 * np.array([[2, 1], [2, 0], [1, 1], [1, 0], [0, 1], [0, 0]])
BARS = [(2, 4), (0, 2), (3, 5), (1, 3), (2, 3), (0, 1), (3, 4), (2, 5), (1, 2), (0, 3)]


def ten_bars(**sections):
    areas = np.array([sections[f"a{j}"] for j in range(1, 11)])
    stretch, lengths = np.zeros((10, 6, 2)), np.empty(10)
    for k, (a, b) in enumerate(BARS):
        lengths[k] = np.linalg.norm(along := NODES[a] - NODES[b])
        stretch[k, a], stretch[k, b] = along / lengths[k], -along / lengths[k]
    stretch, loads = stretch[:, :4].reshape(10, 8), np.array([0, 0, 0, -100, 0, 0, 0, -100.0])
    moves = np.linalg.solve(stretch.T * (1e4 * areas / lengths) @ stretch, loads)
    stresses = 1e4 * stretch @ moves / lengths
    return {"weight": 0.1 * areas @ lengths, "upper": -moves[1], "lower": -moves[3]} | {
        f"s{j}": each for j, each in enumerate(stresses, 1)
    }


def himmelblau(a, b, c, d, e):
    return {
        "cost": 5.3578547 * c**2 + 0.8356891 * a * e + 37.293239 * a - 40792.141,
        "u": 85.334407 + 0.0056858 * b * e + 0.0006262 * a * d - 0.0022053 * c * e,
        "v": 80.51249 + 0.0071317 * b * e + 0.0029955 * a * b + 0.0021813 * c**2,
        "w": 9.300961 + 0.0047026 * c * e + 0.0012547 * a * c + 0.0019085 * c * d,
    }


def hock_100(a, b, c, d, e, f, g):
    first = (a - 10) ** 2 + 5 * (b - 12) ** 2 + c**4 + 3 * (d - 11) ** 2
    return {
        "cost": first + 10 * e**6 + 7 * f**2 + g**4 - 4 * f * g - 10 * f - 8 * g,
        "c1": 2 * a**2 + 3 * b**4 + c + 4 * d**2 + 5 * e,
        "c2": 7 * a + 3 * b + 10 * c**2 + d - e,
        "c3": 23 * a + b**2 + 6 * f**2 - 8 * g,
        "c4": 4 * a**2 + b**2 - 3 * a * b + 2 * c**2 + 5 * f - 11 * g,
    }


def heat_exchangers(a1, a2, a3, t1, t2, s1, s2, s3):
    return {
        "area": a1 + a2 + a3,
        "duty1": a1 * (s1 - 100) - 833.33252 * t1,
        "duty2": a2 * (s2 - t1) - 1250 * (t2 - t1),
        "duty3": a3 * (s3 - t2) + 2500 * t2,
    }
