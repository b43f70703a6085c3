"""Genocop, whose operators keep linear constraints, and Genocop III, which repairs the rest.

They move only within the linear constraints, and eliminate a variable for each linear equality.
Those are found from a study file's formulas, or declared to `Problem`. Otherwise a plane is fitted
to each constraint at n + 1 probes, and kept if 20 more agree with it.

A constraint on a variable with a logarithmic scale or with choices is not linear in what is
searched, so the handler judges it. Rounding to a variable's steps can break a linear constraint,
and the handler judges that too. If no point meets the linear constraints, the whole box is
searched.
"""
