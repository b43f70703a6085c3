"""The engine of `auto`.

Each search runs up a debt of the evaluations it spends, and the one that owes least goes next. A
local search that betters the best point is charged a quarter. The local searches have head starts
and grow dearer as they spend, so a large budget goes mostly to evolution. No choice depends on the
clock, so a run repeats and resumes.

- With n variables, a budget is small up to 200(n + 1), and up to 200,000 / n. Models then take
  about the first 30(n + 1) evaluations, and a share of the rest, if n is at most 200. They only
  open a larger budget, with at most 20(n + 1), and only if n is at most 15.
- No point is paid for twice if the budget is at most 20,000, or if a variable has steps or choices.
  The memory holds five million numbers, and then forgets its older half. A run that has tried every
  point ends early, and says so. The exception is one repeat that looks for noise. Under noise,
  smoothing models take over after a quarter of the budget.

A descent polishes any new best point. Otherwise it starts in turn from random points, near the
best, and from the best with some variables redrawn. Some first follow the trend over a large share
of each range, or near the equalities by least squares, or minimise the objective alone. While
descents keep finding new optima that beat evolution's, they hop: they get more of the budget, and
start more often from near the best. If they only repeat themselves, they get less. After
evolution's first epoch they do not hop while its ε falls, since ε follows the run's evaluations,
whoever makes them.

A few points on a line measure the noise. Where there is any, differences are central, with a step
of about its cube root. Where there is none, central differences still finish the best point of a
long run. Above 300 variables the curvature is diagonal, so memory and time grow only with n.
"""
