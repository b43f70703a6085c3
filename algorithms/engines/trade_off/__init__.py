"""The engine of `auto` for several objectives.

Its local searches take one objective. So each of their turns gets a part of the front: one
objective to minimise, with limits on the others (the ε-constraint method).

- Models: Each point aims at an end or at a wide gap, by the same models. Campaigns and
  `--asynchronous` use this alone.
- Ends: Each objective gets the descents that it would get alone. Then the others are minimised,
  with that one held.
- Gaps: SQP from between two neighbours. This fills a front that lies on equalities.
- Evolution: Two populations as in `ccmo`. Five operators make children, each as often as its
  children have lately survived.

Each search has a least share of the budget, and the rest goes by the hypervolume that each has
lately gained. With n variables and m objectives, models take part in a budget of up to 200(n + 1)m,
and open it alone for 40(n + 1).
"""
