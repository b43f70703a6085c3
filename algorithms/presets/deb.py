from feasilab.algorithms.interface.preset import Preset

PRESETS = [
    Preset(
        "deb",
        "ga",
        "feasibility",
        350_000,
        source="Deb 2000, §4 and appendix A",
        summary="A GA with feasibility tournaments, niching, SBX and polynomial mutation.",
        settings={"niching": True},
    ),
]
