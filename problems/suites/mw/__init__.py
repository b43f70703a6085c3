"""The 14 constrained problems with several objectives of Ma and Wang (2019).

We have not opened the paper: the tests compare bounds and values with pymoo's, and seven of the
true fronts. The reference is 1.1 times each objective's worst value on the true front.
"""

SUITES = {"mw": tuple(f"mw{number:02}" for number in range(1, 15))}
MODULES = {"mw.problems": SUITES["mw"]}
