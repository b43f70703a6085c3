"""Many generations of differential evolution under the feasibility rules, in one compiled call."""

from feasilab.algorithms.interface.compiled import CompiledLoop, admit
from feasilab.algorithms.interface.population import Arrays, replace_rows
from feasilab.algorithms.kernels.draws import State
from feasilab.algorithms.operators.differential import rand_1
from feasilab.problems.arrays import Matrix
from feasilab.problems.jit import jit


@jit
def generations(
    loop: CompiledLoop,
    parents: Arrays,
    trials: Arrays,
    lower: Matrix,
    upper: Matrix,
    f: float,
    cr: float,
    exponential: bool,
    state: State,
) -> None:
    """The same as repeated steps. It ends on trials that the gate must look at."""
    while True:
        rand_1(parents[0], lower, upper, f, cr, exponential, state, trials[0])
        if not admit(loop, *trials):
            return
        replace_rows(None, *parents, *trials)
