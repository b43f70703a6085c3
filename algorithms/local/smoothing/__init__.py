"""The search of `auto` under noise: models that smooth the draws, and do not pass through them.

Each output has a quadratic regression about the best point. A point's weight falls with its
distance as Taylor's remainder grows, and the marginal likelihood chooses the radius for each
variable (Rasmussen and Williams 2006). The nearest repeats give the noise. Each step minimises the
models, with each limit moved in by what the verdict needs and by what its model does not know. A
quarter of the draws repeat that point, some repeat a far point that may be better, and the rest lie
about as far away as the models reach. A formula that reads no output is used exactly.

Above 14 variables the models have no products of two variables, and above 400 there are none. The
sources are recalled, and were not checked against the papers. The model of the error and all shares
are our own.
"""
