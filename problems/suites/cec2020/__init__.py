"""The 57 real-world problems of CEC 2020 (Kumar et al.), by field of engineering.

The formulas are written from the organisers' problem definitions. All published results come from
their MATLAB program, so we read that for the bounds, the order of the constraints and the constants
that the paper omits, and follow it where the two differ. The tests hold values of its C++ form at
two or three points of each problem (one of rc24), which ours meet to 1e-9, relatively, or to 1e-11
where terms cancel. We also ran the MATLAB program of both suites under Octave, at corners and
random points of every problem in every size. Bounds and values agree as closely, but for rounding
in rc30's seventh constraint and for rc24's objective, where Octave's search is not MATLAB's.

Where the program differs from the paper, or we from the program:

- rc03 to rc05: The paper numbers them otherwise. All are minimised.
- rc08 to rc14, rc18, rc22, rc26, rc28, rc30: The program rounds some variables, within bounds such
  as 0.51 to 3.49. Ours are integers, here from 1 to 3. In rc22, rc26 and rc30, some count along a
  list of stock sizes. rc15, rc21 and rc31 round nothing.
- rc11, rc13, rc14, rc19, rc23, rc25: The program has other terms, signs or constants.
- rc12: The first term has the power 22.
- rc17, rc21, rc31: They have 4, 8 and no constraints, not 3, 7 and 2 as listed.
- rc22: The errors of the ratios keep their signs. A constraint with no real value is 1e6, as in
  rc26.
- rc24: The least and greatest force come from Brent's local search, as in MATLAB. The C++ form
  differs away from the optimum. Where the links cannot close, values are 1e4.
- rc26: Two constraints count the pinion of the stage before.
- rc28: The load rating is minimised.
- rc30: Its seventh constraint is 0 but for rounding, so the last bit decides whether it holds.
- rc33: There is no limit on the volume, and the constraints never bind.
- rc34, rc37 to rc39, rc43: rc34 sums magnitudes, not squares. Voltages are in real and imaginary
  parts. rc43 minimises the mean of both losses.
- rc44: The last turbine need keep no distance from the others.
- rc45 to rc50: Angles are in degrees, and the 89th harmonic is left out.

Best-known values are those of the competition's guidelines, but for rc28. Some make success
unlikely, and some can be beaten:

- rc13: Listed as 26887. The leading entrants reach 26887.422.
- rc18: Listed as 5885.3328. With whole numbers, the optimum is 6059.7143.
- rc22: Listed as 0.5257687. 0.5255887 is feasible.
- rc24, rc30: Listed as 2.5287918, 2.6138841. The leading entrants reach 2.5437856 and 2.6585592.
- rc28: Listed as 14614.136. That needs 4.51 balls. We use 16958.202, the best with a whole number.
- rc51: Listed as 4550.8511. No leading entrant found a feasible point.
"""


def _rc(first: int, last: int) -> tuple[str, ...]:
    return tuple(f"rc{number:02}" for number in range(first, last + 1))


SUITES = {"cec2020": _rc(1, 57)}
MODULES = {
    "cec2020.chemical": _rc(1, 7),
    "cec2020.synthesis": _rc(8, 14),
    "cec2020.machines": ("rc16", "rc21", "rc24", "rc25", "rc28", "rc29", "rc32"),
    "cec2020.gears": ("rc15", "rc22", "rc23", "rc26", "rc31"),
    "cec2020.structures": ("rc17", "rc18", "rc19", "rc20", "rc27", "rc30", "rc33"),
    "cec2020.power": _rc(34, 43),
    "cec2020.wind": ("rc44",),
    "cec2020.inverters": _rc(45, 50),
    "cec2020.livestock": _rc(51, 57),
}


def size_class(dimension: int) -> int:
    """0 to 4. The budget and the weight in the score both follow it."""
    return sum(dimension > limit for limit in (10, 30, 50, 150))


def budget(dimension: int) -> int:
    return (100_000, 200_000, 400_000, 800_000, 1_000_000)[size_class(dimension)]
