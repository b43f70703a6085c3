"""The search that steps by models of the points already paid for.

It begins at the problem's `start`, or else at the best of a small sample. Each step:

1. Fits the objective and each constraint to up to 6(n + 1) of the nearest points. Each output
   picks, by leave-one-out error, one of three kernels, and whether to be modelled by its logarithm.
2. Minimises the models within the region. It aims inside each constraint by that model's last
   error, and stays behind a plane that parts the failed points from the sound ones. Stepped
   variables are relaxed and then rounded, and a few other choices are tried.
3. Grows or shrinks the region by how much of the promised gain came true, and stretches it along
   valleys. After a poor step it evaluates in a direction that no nearby point shows.

A walk ends when it stops gaining, and the next starts from a random point or from the best.

A formula that reads no output of a simulator is used exactly. The search expands it anew at each
iterate, and takes only a curvature from its model. A point that would be screened is first moved to
the nearest that passes.
"""
