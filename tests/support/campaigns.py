"""A small measured problem, and ways to look at its campaign."""

import json

MIX = """
budget = 8

[problem.mix]
outputs = ["strength", "slump"]
minimize = "cement + 0.1 * slump"
subject_to = ["strength >= 30", "water <= 0.7 * cement"]

[problem.mix.variables]
cement = { range = [250, 450], step = 5 }
water = [140, 220]
stone = { choices = ["gravel", "crushed"] }
"""


def own(cement, strength, **more):
    """A row of the user's own choosing. Its objective is its cement and 5."""
    row = {"cement": cement, "water": 150, "stone": "gravel", "strength": strength, "slump": 50}
    return row | more


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


def trials(lab):
    """The rows of `run_trials` by their numbers, with JSON parsed on either database."""
    rows = lab.sql("SELECT * FROM run_trials ORDER BY trial").astype(object)
    rows = rows.where(rows.notna(), None).to_dict("records")
    for row in rows:
        for name in ("x", "outputs", "variables", "proposed"):
            row[name] = json.loads(row[name]) if isinstance(row[name], str) else row[name]
    return {row["trial"]: row for row in rows}


def statuses(lab):
    return [row["status"] for row in trials(lab).values()]


def runs(lab):
    return lab.sql("SELECT status FROM run_results ORDER BY run_id")["status"].tolist()
