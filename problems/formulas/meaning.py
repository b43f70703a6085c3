"""Digests of terms in which neither the order of the variables nor that of any choices counts."""

import math
from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np

from feasilab.problems.fingerprints import digest
from feasilab.problems.formulas.formula import OPERATIONS, Formula
from feasilab.problems.models.identity import Identity
from feasilab.problems.variables.box import Box

MOST_STEPS = 100_000
"""Of one term, over all the choices of the texts that it reads. Past that, their order counts."""


def meaning(formula: Formula, box: Box, terms: Mapping[str, tuple[int, Any]]) -> Identity:
    """A part under each name, given a term that reads no output and whatever else belongs to it.

    A text stands for its index, so a term that reads texts is worked out for each of their choices.
    """
    parts, cases = {}, {}
    for name, (term, more) in terms.items():
        needed = formula.reachable([term])
        steps = (formula.steps[each] for each in needed)
        read = {int(each.value) for each in steps if each.operation == "variable"}
        texts = sorted(read & set(box.texts), key=box.variables.__getitem__)
        options = [box.choices[j] for j in texts]
        if not texts or math.prod(map(len, options)) * len(needed) > MOST_STEPS:
            parts[name] = digest([_worked_out(formula, box, needed, {}), options, more])
            continue
        parts[name] = digest([[box.variables[j] for j in texts], more])
        for indices in product(*(range(len(each)) for each in options)):
            fixed = dict(zip(texts, indices, strict=True))
            where = (f'{box.variables[j]} is "{box.choices[j][k]}"' for j, k in fixed.items())
            found = _worked_out(formula, box, needed, fixed)
            cases[f"{name} where {' and '.join(where)}"] = digest(found)
    return Identity(parts, cases)


def _worked_out(
    formula: Formula, box: Box, needed: Iterable[int], fixed: Mapping[int, int]
) -> float | str:
    """The last needed term's value, if the fixed variables decide it, and else a digest of it."""
    found: dict[int, float | str] = {}
    for term in needed:
        operation, inputs, value, _ = formula.steps[term]
        given = [found[each] for each in inputs]
        if operation == "number":
            found[term] = value
        elif operation == "variable":
            j = int(value)
            found[term] = float(fixed[j]) if j in fixed else box.variables[j]
        elif not any(isinstance(each, str) for each in given):
            with np.errstate(all="ignore"):
                found[term] = float(OPERATIONS[operation].compute(*given)) + 0.0
        elif operation.startswith("if") and not isinstance(given[0], str):
            branch = float(OPERATIONS[operation].compute(given[0], 1, 2))
            found[term] = branch if math.isnan(branch) else given[int(branch)]
        else:
            found[term] = digest([operation, given])
    return found[term]
