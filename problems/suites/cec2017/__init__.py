"""The 28 scalable problems of CEC 2017 (Wu, Mallipeddi and Suganthan), in four sizes.

We have not opened their report: the formulas are those of their program of September 2024, which
mends c18 and c27. The tests hold values of its C++ form in 10 and 30 variables.
"""

SUITES = {
    f"cec2017-d{size}": tuple(f"c{number:02}-d{size}" for number in range(1, 29))
    for size in (10, 30, 50, 100)
}
MODULES = {"cec2017.problems": tuple(name for names in SUITES.values() for name in names)}
