from feasilab.algorithms.interface.preset import Preset

PRESETS = [
    Preset(
        "deb-binary",
        "binary-ga",
        "feasibility",
        350_000,
        source="Deb 2000, §4 (TS-B)",
        summary="A binary GA with feasibility tournaments and niching.",
        settings={"niching": True},
    ),
]
