"""The commands that repeat a run."""

import shlex
from collections.abc import Iterator

from feasilab.algorithms.interface.component import spell
from feasilab.service.analysis.designs import Design
from feasilab.service.report.parts import Code, Part, Prose
from feasilab.service.studies.versions.digests import plugins_of, preset_settings
from feasilab.service.words import learnt, listing


def repeating(design: Design) -> Iterator[Part]:
    run, spec, outline = design.run, design.spec, design.outline or {}
    file = design.captions["file"] or "FILE"
    file = f"./{file}" if file.startswith("-") else file
    if spec.is_campaign:
        yield Prose(["Its results were measured by hand. This goes on with the campaign:"])
        yield Code(shlex.join(["feasilab", "ask", file, "--problem", spec.problem]))
        return
    needs_file = f"problem:{spec.problem}" in spec.needs
    plugin = ["--plugin", file] * needs_file
    if not (spec.past or spec.start):
        source = (
            [file, *["--trust"] * needs_file] if not file.endswith(".py") else ["--plugin", file]
        )
        source = ["--plugin", file] if outline.get("is_python") else source * (not spec.is_built_in)
        where = "" if spec.is_built_in else f", in the folder of `{file}`"
        if file == "FILE" and not spec.is_built_in:
            where = ", where FILE is the file that holds the problem"
        yield Prose([f"This makes the same run anew{where}:"])
        yield Code(shlex.join(["feasilab", "run", *source, *_flags(design)]))
    origin = f"The run learnt {learnt(spec.past)}. " if spec.past else ""
    origin += "The run began at another's best point. " * bool(spec.start)
    if run["status"] == "done":
        yield Prose(
            [f"{origin}With this study's database, this runs it again and compares every number:"]
        )
        yield Code(shlex.join(["feasilab", "verify", str(run["run_id"]), *plugin]))
    if parts := [key.replace(":", " ") for key in plugins_of(spec)]:
        yield Prose([f"Add --plugin for the file of the {listing(parts)}."])


def _flags(design: Design) -> list[str]:
    spec, label = design.spec, design.group.method
    changed = spec.settings.keys() - preset_settings(spec, label).keys()
    settings = ",".join(f"{name}={spell(spec.settings[name])}" for name in sorted(changed))
    flags = ["-p", spec.problem, "-m", spec.method + f"[{settings}]" * bool(settings)]
    flags += ["--seeds", str(design.run["seed"]), "--budget", str(spec.budget)]
    for name, value in (spec.run_options | {"stop_on_success": spec.stop_on_success}).items():
        flag = f"--{name.replace('_', '-')}"
        flags += [] if value is False else [flag] if value is True else [f"{flag}={value}"]
    return flags
