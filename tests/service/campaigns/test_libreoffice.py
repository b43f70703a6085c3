"""A whole campaign from the shell, on sheets that LibreOffice has saved."""

import csv
import os
import subprocess
import sys

import pytest
from openpyxl import load_workbook

from support.campaigns import statuses, trials
from support.programs import need

pytestmark = pytest.mark.slow

CSV = "csv:Text - txt - csv (StarCalc)"
ROUNDS = (
    ("xlsx", "en_US", "xlsx"),
    ("xlsx", "de_DE", f"{CSV}:59,34,1"),  # semicolons and decimal commas, in Windows-1252
    ("csv", "de_DE", "xlsx"),
    ("csv", "en_US", "csv"),
    ("xlsx", "de_DE", f"{CSV}:44,34,76"),  # commas, so that numbers are in quotes
    ("csv", "de_DE", f"{CSV}:9,34,65535"),  # tabs, in UTF-16
)


def measured(cement, water, plasticiser, stone):
    strength = 22 * float(cement) / float(water) - 8 + 3 * (stone == "crushed")
    return round(strength, 2), round(1.6 * (float(water) - 140) + 18 * float(plasticiser), 1)


def fill(path, language):
    """Type each result as a person of that language would. Returns them by trial."""
    if path.suffix == ".xlsx":
        book, results = load_workbook(path), {}
        for row in book.active.iter_rows(min_row=2):
            results[row[0].value] = measured(*(cell.value for cell in row[1:5]))
            row[5].value, row[6].value = results[row[0].value]
            row[7].value = "geprüft; gut"
        book.save(path)
        return results
    header, *rows = csv.reader(path.read_text().splitlines())
    results, mark = {int(row[0]): measured(*row[1:5]) for row in rows}, ".,"[language == "de_DE"]
    for row in rows:
        row[5:7] = (str(value).replace(".", mark) for value in results[int(row[0])])
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return results


def saved(path, language, kind):
    folder, locale = path.parent / "saved", f"{language}.UTF-8"
    profile = f"-env:UserInstallation={(path.parent / language).as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", folder, path],
        env=os.environ | {"LANG": locale, "LC_ALL": locale},
        check=True,
        capture_output=True,
    )
    return folder / f"{path.stem}.{kind.partition(':')[0]}"


def test_a_whole_campaign_on_sheets_that_libreoffice_has_saved(feasilab, lab, tmp_path):
    need("soffice")
    feasilab("init", "mix.toml", "--measured")
    results = {}
    for k, (ending, language, kind) in enumerate(ROUNDS):
        feasilab("ask", "mix.toml", "--count", 5, "-o", path := tmp_path / f"batch{k}.{ending}")
        results |= fill(path, language)
        told = feasilab("tell", "mix.toml", saved(path, language, kind)).stdout
        assert f"Told: trials {5 * k + 1} to {5 * k + 5}." in told and "in place of" not in told
    assert "30 of 30 done, 0 pending, 0 left" in told and statuses(lab) == ["told"] * 30
    assert {k: tuple(row["outputs"].values()) for k, row in trials(lab).items()} == results
    assert trials(lab)[6]["note"] == "geprüft; gut"
    if sys.platform == "linux":  # elsewhere LibreOffice takes its locale from the system
        assert any(b"," in row for row in (tmp_path / "saved/batch1.csv").read_bytes().split(b";"))
    feasilab("tell", "mix.toml", "--finish")
    (run,) = feasilab.json("show", 1)
    # The optimum is 66: gravel, with 285 of cement, 145.8 of water and 3.93 of plasticiser.
    assert run["feasible"] and run["stopped_by"] == "budget" and run["best_f"] < 66 * 1.05
