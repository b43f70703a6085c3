"""`ask` and `tell` as commands, with their sheets."""

import csv
import errno
import json
from contextlib import contextmanager

import pytest
from openpyxl import load_workbook

from feasilab.problems import FeasilabError, InputError
from feasilab.service.campaigns import sheets
from feasilab.service.cli.init import init
from feasilab.service.output_files import cannot_write
from support.campaigns import edit, statuses, trials
from support.in_process import printed, said


def fill(path, cells):
    """Set cells, given by row and column from 1, as a spreadsheet would."""
    if path.suffix == ".xlsx":
        book = load_workbook(path)
        for place, value in cells.items():
            book.active.cell(*place).value = value
        book.save(path)
        return
    rows = list(csv.reader(path.read_text("utf-8-sig").splitlines()))
    for (row, column), value in cells.items():
        rows[row - 1][column - 1] = value
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


@pytest.fixture(params=["csv", "xlsx"])
def sheet(request, lab, mix):
    """Trials 1 to 3. Its columns are trial, cement, water, stone, strength, slump and note."""
    path = mix.with_name(f"batch.{request.param}")
    said(lab, "ask", mix, "--count", 3, "-o", path)
    return path


def test_the_example_can_be_asked_and_begins_with_its_start(lab, tmp_path):
    init(tmp_path / "mine.toml", measured=True)
    rows = json.loads(printed(lab, "ask", tmp_path / "mine.toml", "-n", 2, "--format", "json"))
    assert (rows[0]["trial"], rows[0]["cement"], rows[0]["strength"]) == (1, 350, None)


def test_a_sheet_is_told_in_part_and_again_when_it_is_fuller(lab, mix, sheet):
    fill(sheet, {(3, 2): 300, (3, 3): 150.3, (3, 5): 31.2, (3, 6): 80, (4, 6): 70})
    text = said(lab, "tell", mix, sheet)
    assert "Told: trial 2. Noted, but still without strength: trial 3." in text
    assert "Trial 2 counts with " in text and "Best so far: 308, by trial 2" in text
    assert "Pending: trials 1 and 3. Budget: 1 of 8 done, 2 pending, 5 left." in text
    fill(sheet, {(2, 5): "Failed", (2, 7): "mould leaked", (4, 5): 12})
    assert "Known already: trial 2" in said(lab, "tell", mix, sheet)
    assert statuses(lab) == ["failed", "told", "told"] and trials(lab)[1]["note"] == "mould leaked"


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({(4, 5): "31 MPa"}, 'strength is "31 MPa"'),
        ({(4, 1): 17}, "there is no trial 17"),
        ({(4, 4): "gravle"}, 'stone: unknown choice "gravle". Did you mean "gravel"'),
    ],
)
def test_an_error_names_the_row_and_nothing_of_the_file_is_stored(lab, mix, sheet, cells, message):
    fill(sheet, {(2, 5): 31, (2, 6): 80, **cells})
    with pytest.raises(InputError, match=rf"batch\..* (line|row) 4: {message}"):
        lab.tell(mix, sheet)
    assert statuses(lab) == ["pending"] * 3


@pytest.mark.parametrize("cells", [{(2, 5): 31}, {(2, 5): "?"}, {(3, 7): "ask"}, {(2, 3): 141.23}])
def test_a_sheet_that_somebody_wrote_in_is_never_overwritten(lab, mix, sheet, cells):
    lab.ask(mix, pending=True, output=sheet)
    fill(sheet, cells)
    before = sheet.read_bytes()
    for flags in ({"count": 1}, {"pending": True}):
        with pytest.raises(InputError, match="so it is not overwritten"):
            lab.ask(mix, output=sheet, **flags)
    assert sheet.read_bytes() == before and len(trials(lab)) == 3


@pytest.mark.parametrize("name", ["mix.toml", "gone/batch.csv", "batch.ods", "."])
def test_no_trial_is_issued_for_a_sheet_that_cannot_be_written(lab, mix, name):
    with pytest.raises(InputError):
        lab.ask(mix, output=mix.parent / name)
    assert not lab.exists


def test_trials_stay_pending_if_the_disk_fills_while_their_sheet_is_written(lab, mix, monkeypatch):
    @contextmanager
    def full(path):
        raise cannot_write(path, OSError(errno.ENOSPC, "No space left on device"))
        yield

    monkeypatch.setattr(sheets, "replacing", full)
    with pytest.raises(FeasilabError, match=r"trials 1 and 2: feasilab ask .* --pending"):
        lab.ask(mix, 2, output=mix.with_name("batch.csv"))
    assert lab.ask(mix, pending=True).trial.tolist() == [1, 2]


@pytest.mark.parametrize("name", ["batch.csv", "batch.xlsx"])
def test_texts_stay_texts_and_come_back(lab, mix, name):
    edit(mix, '["gravel", "crushed"]', '["=1+1", "größe, \\"x\\""]')
    edit(mix, "outputs", "start = [{ stone = '=1+1' }, { stone = 'größe, \"x\"' }]\noutputs")
    lab.ask(mix, 2, output=(path := mix.with_name(name)))
    if path.suffix == ".csv":
        assert "'=1+1" in path.read_text() and path.read_bytes().startswith(b"\xef\xbb\xbf")
    else:
        assert load_workbook(path).active["D2"].data_type == "s"
    assert lab.tell(mix, path)["changed"] == []


def test_a_number_in_doubt_is_taken_as_proposed_or_else_refused(lab, mix):
    edit(mix, "[140, 220]", "[1, 2000]")
    edit(mix, "outputs", "start = { water = 1.025 }\noutputs")
    lab.ask(mix, output=(path := mix.with_name("batch.csv")))
    assert ",1.0250," in path.read_text()
    for water, strength, message in (
        ("1025", "31", "decimal point for a separator of thousands"),
        ("1,025", "31,125", 'strength is "31,125", which could be 31.125 or 31125.*--decimal'),
    ):
        path.write_text(f"trial\twater\tstrength\n1\t{water}\t{strength}\n")
        with pytest.raises(InputError, match=message):
            lab.tell(mix, path)
    lab.tell(mix, path, decimal=",")
    assert (trials(lab)[1]["x"][1], trials(lab)[1]["outputs"]) == (1.025, {"strength": 31.125})


def test_one_trial_is_told_by_flags(lab, mix):
    lab.ask(mix, 3)
    said(lab, "tell", mix, "--trial", 1, "Strength=31,2", "slump=80", "--note", "by Ann")
    said(lab, "tell", mix, "--trial", 2, "--failed", "mould leaked")
    said(lab, "tell", mix, "--trial", 3, "--abandon")
    said(lab, "tell", mix, "--trial", 1, "strength=32", "--correct")
    said(lab, "tell", mix, "cement=300", "water=150", "stone=gravel", "strength=1", "slump=1")
    assert statuses(lab) == ["told", "failed", "abandoned", "told"]
    assert trials(lab)[1]["outputs"] == {"strength": 32, "slump": 80}
    assert [row["note"] for row in trials(lab).values()] == ["by Ann", "mould leaked", None, None]
    assert "told 2 failed 1 abandoned 1 corrected 1 (trial 1)" in said(lab, "show", 1)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--trial", 1, "strenght=3"], 'Did you mean "strength"'),
        (["--trial", 1, "trial=2", "slump=3"], "trial"),
        (["--trial", 1, "strength=nan"], "needs a number"),
        (["--trial", 1, "strength=31,125"], "could be"),
        (["--trial", 1, "strength", "3"], "is not NAME=VALUE"),
        (["--trial", 1], "and then NAME=VALUE"),
        (["--trial", 0, "slump=3"], "whole number from 1"),
        (["--abandon"], "give --trial N"),
        (["--trial", 1, "--abandon", "--failed", "x"], "one of the two"),
        (["strength=3", "slump=3"], "give the value of cement, water, stone too"),
        (["gone.csv"], "gone.csv"),
    ],
)
def test_flags_that_tell_nothing_clear_are_refused(lab, mix, words, message):
    with pytest.raises(InputError, match=message):
        said(lab, "tell", mix, *words)


def test_the_users_own_trial_and_note_win_on_the_sheet_and_the_command_line(lab, mix):
    edit(mix, "water", "Trial")
    edit(mix, "slump", "note")
    lab.ask(mix, 2, output=(path := mix.with_name("batch.csv")))
    header = "trial (feasilab),cement,Trial,stone,strength,note,note (feasilab)"
    assert path.read_text().startswith(header)
    fill(path, {(2, 5): 31, (2, 6): 7, (2, 7): "fine"})
    lab.tell(mix, path)
    said(lab, "tell", mix, "--trial", 2, "trial=141", "note=8", "strength=1", "--note", "poor")
    found = [(row["outputs"]["note"], row["note"]) for row in trials(lab).values()]
    assert found == [(7, "fine"), (8, "poor")] and trials(lab)[2]["variables"]["Trial"] == 141


def test_a_first_row_with_a_word_for_its_result_is_no_row_of_units(lab, mix):
    lab.ask(mix, 2)
    (path := mix.with_name("batch.csv")).write_text("trial,strength,slump\n1,high,low\n2,30,80\n")
    with pytest.raises(InputError, match='line 2: strength is "high"'):
        lab.tell(mix, path)
