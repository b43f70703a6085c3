"""The search of `auto` over switches, whole numbers and choices.

1. It moves one variable at a time, and tabulates every output. Halving groups finds sparse pairs,
   such as a switch times an amount, and random points check the tables. So it finds what is linear,
   in formulas and in Python alike.
2. SciPy's `milp` solves the tables, within a limit on nodes and with cuts against assignments that
   were tried. SQP then solves for the continuous rest.
3. Between those programs it flips one choice or swaps two, and mends linear constraints with no
   evaluation. With no continuous variable, that walk crosses the limits under weights that adapt.

A small budget gets an early program only if three evaluations show the outputs to be sums. The
search can double the time of a cheap run. Above 1,000 variables the tables cover a random part, and
gain little.
"""
