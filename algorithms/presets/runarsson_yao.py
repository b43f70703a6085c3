"""The methods of Runarsson and Yao, and how we read their text.

Readings: step sizes start at range ÷ √n and never exceed that. The sort starts from a random order.
Tied points share the lower rank.

For table 1.5 the text gives neither the direction of the turn nor the new bounds. Turning the other
way changes no verdict.
"""

from feasilab.algorithms.interface.preset import Preset

BUDGET = 200 * 1_750

PRESETS = [
    Preset(
        "runarsson-sr",
        "es",
        "stochastic-ranking",
        BUDGET,
        source="Runarsson and Yao 2002, table 1.2",
        summary="A (30, 200) evolution strategy with stochastic ranking.",
    ),
    Preset(
        "runarsson-gcr",
        "es",
        "competitive-ranking",
        BUDGET,
        source="Runarsson and Yao 2002, table 1.3",
        summary="A (30, 200) evolution strategy with global competitive ranking.",
    ),
    Preset(
        "runarsson-over",
        "es",
        "over-penalty",
        BUDGET,
        source="Runarsson and Yao 2002, table 1.1",
        summary="A (30, 200) evolution strategy with over-penalisation.",
    ),
    Preset(
        "isres",
        "es",
        "stochastic-ranking",
        BUDGET,
        source="Runarsson and Yao 2005",
        summary="Stochastic ranking with differential moves and smoothed step sizes.",
        settings={
            "population": 400,
            "parents": 60,
            "differential": 0.85,
            "smoothing": 0.2,
            "step_recombination": False,
        },
    ),
]
