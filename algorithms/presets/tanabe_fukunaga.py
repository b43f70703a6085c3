from feasilab.algorithms.interface.preset import Preset

PRESETS = [
    Preset(
        "lshade-epsilon",
        "lshade",
        "epsilon",
        500_000,
        source="Tanabe and Fukunaga 2014; Takahama and Sakai 2006",
        summary="L-SHADE under the ε rule: success-history DE with a shrinking population.",
    ),
]
