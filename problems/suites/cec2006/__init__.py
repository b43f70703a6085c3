"""The G problems, and the variants of them that single publications use.

The tests compare g01 to g24 with `pygmo.cec2006` at random points.

- g02, g03, g08, g12: Some publications maximise these. Here the objective is negated.
- g02, g08, g14: The objective can be undefined where a variable is 0. The bounds include 0, and
  such a point counts as infeasible.
- g11: The constraint is an equality. pymoo makes it an inequality.
- g12, `g12-125`: There is one constraint: the squared distance to the nearest centre, less the
  squared radius (0.25 and 0.5).
- g16: Deb reports −1.91460, at a point that breaks the last constraint.
- g17: The objective is the printed one, as in pymoo. pygmo follows the session's C code, whose best
  value is 8853.5396748.
- g20: No feasible point is known, so runs have no error and no success.
- g22: The published value is kept. 236.3703 can be reached, so an error may be negative.
- `g06-rotated`: x = ((u − v)/√2, (u + v)/√2). The text gives no bounds for u and v: ours are the
  smallest that hold g06's box. The feasible region is g06's.
"""


def _g(first: int, last: int) -> tuple[str, ...]:
    return tuple(f"g{number:02}" for number in range(first, last + 1))


SUITES = {"cec2006": _g(1, 24), "classic": _g(1, 13)}
MODULES = {
    "cec2006.g01_g13": _g(1, 13),
    "cec2006.g14_g19": _g(14, 19),
    "cec2006.g20_g24": _g(20, 24),
}
VARIANTS = ("himmelblau-crescent", "g06-rotated", "g12-125", "g10-deb", "g16-deb")
