"""A small simulator that notes each of its calls, for tests of learning from past evaluations."""

import json

from support import stored

CODE = """
import json, pathlib

def simulate(width, height, wood):
    with (pathlib.Path(__file__).parent / "calls").open("a") as calls:
        print(json.dumps([width, height, wood]), file=calls)
    if width > 3.8:
        raise ValueError("no mesh")
    softness = {"oak": 8, "fir": 12, "ash": 9}[wood]
    return {"sag": softness / (width * height**3), "area": width * height}
"""
PROBLEM = {
    "function": "beam.py:simulate",
    "outputs": ["sag", "area"],
    "variables": {"width": [1, 4], "height": [1, 3], "wood": {"choices": ["oak", "fir"]}},
    "minimize": "area",
    "subject_to": ["sag <= 1"],
}


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(own)}" for key, own in value.items()) + " }"
    return json.dumps(value)


class Beam:
    def __init__(self, lab, folder):
        self.lab, self.folder, self.file = lab, folder, folder / "beam.toml"
        (folder / "beam.py").write_text(CODE)
        self._seen = 0
        self.write()

    def write(self, top="", name="beam", **changes):
        table = "".join(f"{key} = {toml(own)}\n" for key, own in (PROBLEM | changes).items())
        head = 'seeds = 1\nbudget = 20\nmethods = ["de+feasibility[population=8]"]\n'
        self.file.write_text(f"{head}{top}\n[problem.{name}]\n{table}")

    def enqueue(self, study, **options):
        return self.lab.enqueue(study, file=self.file, trust=True, **options)

    def run(self, study, **options):
        """The last run of the study, once all are finished."""
        self.enqueue(study, **options)
        stored.compute(self.lab)
        return self.lab.show(int(self.lab.results(study)["run_id"].max()))

    def new_calls(self):
        """The points of the calls since this was last asked."""
        file = self.folder / "calls"
        lines = file.read_text().splitlines() if file.exists() else []
        new, self._seen = lines[self._seen :], len(lines)
        return [tuple(json.loads(line)) for line in new]
