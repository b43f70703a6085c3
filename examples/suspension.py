"""A simulator as a problem: tune a car's spring and damper for the smoothest ride over a bump.

feasilab run -s ride --plugin examples/suspension.py -p suspension -m de+feasibility \
    --set population=20 --seeds 1..3 --budget 1000
"""

from math import pi, sin

from feasilab.problems import Problem

MASS = 300  # kg on one wheel
BUMP_HEIGHT, BUMP_TIME = 0.05, 0.2  # m, s
TIME_STEP, STEPS = 0.005, 300


def simulate(x):
    """One drive gives the objective and both constraints."""
    stiffness, damping = x.tolist()
    height = speed = peak_acceleration = peak_travel = late_bounce = 0.0
    for step in range(STEPS):
        time = step * TIME_STEP
        phase = pi * min(time / BUMP_TIME, 1)
        road = BUMP_HEIGHT * sin(phase) ** 2
        road_speed = BUMP_HEIGHT * pi / BUMP_TIME * sin(2 * phase)
        acceleration = (stiffness * (road - height) + damping * (road_speed - speed)) / MASS
        speed += acceleration * TIME_STEP
        height += speed * TIME_STEP
        peak_acceleration = max(peak_acceleration, abs(acceleration))
        peak_travel = max(peak_travel, abs(road - height))
        if time >= 1:
            late_bounce = max(late_bounce, abs(height))
    return peak_acceleration, [peak_travel - 0.045, late_bounce - 0.002], []


suspension = Problem(
    name="suspension",
    bounds={"stiffness": (8_000, 60_000), "damping": (200, 6_000)},
    steps={"stiffness": 500},
    evaluate=simulate,
    constraint_names=["travel within 45 mm", "settled to 2 mm after 1 s"],
    description="The smoothest ride over a bump.",
)
