"""After an edit, each row, line and recommendation tells which version it is of."""

import html
import re

import pytest

from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.problems import InputError
from feasilab.service.plugins.loading import unload_plugins
from support import stored
from support.in_process import said

PLUGIN = """
from feasilab.algorithms import Field, Handler, Preset
from feasilab.problems import Problem

class Pen(Handler):
    w: float = Field({w})

    def keys(self, population):
        return population.objective + self.w * population.violation ** {power}

small = Preset("small", "de", "feasibility", budget=40, settings={{"population": {size}}})
bowl = Problem("bowl", [(0, {top})] * 2, lambda x: x @ x)
"""
STUDY = """
seeds = 1
budget = 40
methods = ["de+feasibility"]

[problem.q]
variables = { x = [0, 1], y = [0, 2] }
let = { sag = "x + y" }
maximize = "x * y"
subject_to = ["x <= y", "sag <= 1.5"]
"""
PROGRAM = STUDY.replace('let = { sag = "x + y" }', 'command = ["sh", "sim.sh", "-p", "hunter2"]')
PROGRAM += 'templates = ["sim.sh"]\nfiles = ["mesh.txt"]\noutputs = ["sag"]\n'


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    unload_plugins()


def edit(lab, power=1, w=1.0, size=8, top=1):
    file = lab.home.parent / "pen.py"
    file.write_text(PLUGIN.format(power=power, w=w, size=size, top=top))
    lab.load(file)


def run(lab, methods, study="s", problems="g08"):
    """The labels of the methods."""
    queued = lab.enqueue(study, problems, methods, 1, budget=40)
    stored.compute(lab)
    return queued["method"].tolist()


def queue(lab, text, study="q"):
    (file := lab.home.parent / "q.toml").write_text(text)
    return lab.enqueue(study, file=file, trust=True)["problem"][0]


def warnings(table):
    return " ".join(table.attrs["warnings"])


def lines(figure):
    """By name, the number of points that each line joins."""
    drawn = figure.axes[0].lines
    return {each.get_label(): len(each.get_xdata()) for each in drawn if each.get_label()[0] != "_"}


@pytest.fixture
def edited(lab):
    """`de+pen` ran before and after an edit. Gives the lab, and the new version's mark."""
    edit(lab)
    run(lab, "de+pen")
    edit(lab, power=2)
    return lab, run(lab, "de+pen")[0].removeprefix("de+pen")


def test_every_group_of_the_new_code_has_one_mark_and_no_line_joins_two_versions(edited):
    lab, mark = edited
    assert run(lab, "de+pen[w=10]") == [f"de+pen[w=10]{mark}"]
    assert re.fullmatch(r"es\+pen@\w{6}", run(lab, "es+pen")[0])
    assert run(lab, "de+feasibility") == ["de+feasibility"]
    assert lines(lab.plot("s", "sweep")) == {"de+pen": 1, f"de+pen{mark}": 2}
    edit(lab)
    assert run(lab, "de+pen[w=3]") == ["de+pen[w=3]"]


def test_a_rename_is_of_one_version(edited):
    lab, mark = edited
    both = {"de+pen": "Old", f"de+pen{mark}": "New"}
    assert lab.compare("s", rename=both)["method"].tolist() == ["Old", "New"]
    assert lab.compare("s", rename=both, methods="Old")["method"].tolist() == ["Old"]
    newest = lab.compare("s", rename={"de+pen": "Old"}, methods="de+pen")
    assert newest["method"].tolist() == [f"de+pen{mark}"] and "not renamed" in warnings(newest)
    run(lab, "de+pen[w=10]")
    assert lines(lab.plot("s", "sweep", rename=both)) == {"Old": 1, "New": 2}


def test_an_edit_does_not_pass_for_the_effect_of_a_setting(lab, caplog):
    edit(lab)
    run(lab, "de+pen")
    edit(lab, w=5.0)
    run(lab, "de+pen")
    figure = lab.plot("s", "sweep")
    assert list(lines(figure).values()) == [1, 1]
    assert "The effect" not in figure.get_suptitle()
    assert "cannot tell the effect of w" in caplog.text
    assert "the default `w=1` became `w=5`" in caplog.text


def test_labels_that_an_older_release_stored_stay_and_are_told_apart(edited):
    lab, mark = edited
    run(lab, "de+pen[w=10]")
    old = ["de+pen", "de+pen@0a1b2c", "de+pen[w=10]"]
    with lab.database.write() as connection:
        for group, label in enumerate(old, 1):
            connection.exec_driver_sql(
                "UPDATE run_groups SET method = ? WHERE id = ?", (label, group)
            )
    assert run(lab, ["de+pen", "de+pen[w=10]"]) == old[1:]
    assert lab.results("s")["method"].tolist() == lab.compare("s")["method"].tolist() == old
    told = said(lab, "compare", "s")
    assert f"de+pen[w=10]{mark}" in told and f"de+pen@0a1b2c (version {mark[1:]})" in told
    assert lines(lab.plot("s", "sweep")) == {"de+pen": 1, "de+pen@0a1b2c": 2}
    for name in ("de+pen", "de+pen@0a1b2c", f"de+pen{mark}"):
        assert lab.results("s", methods=name)["run_id"].tolist() == [2]


def test_a_plain_name_means_the_newest_and_says_how_to_name_the_others(edited):
    lab, second = edited
    edit(lab, power=3)
    (third,) = run(lab, "de+pen")
    rows = lab.results("s", methods="de+pen")
    assert rows["method"].tolist() == [third]
    taken, *others = re.findall(r"de\+pen@\w+", rows.attrs["warnings"][0])
    assert (taken, others[1]) == (third, f"de+pen{second}")
    assert lab.results("s", methods=others[0])["method"].tolist() == ["de+pen"]
    assert len(lab.results("s", methods="de+pen@*")) == 3
    tested = lab.compare("s", baseline="de+pen")
    assert set(tested["baseline"]) == {third} and f"was taken as {third}" in warnings(tested)
    with pytest.raises(InputError, match="several versions"):
        lab.delete("s", methods="de+pen")
    assert lab.delete("s", methods=others[0]) == 1


def test_the_footer_recommends_the_version_that_was_run_last(lab):
    def footer(text):
        queue(lab, text)
        stored.compute(lab)
        told = said(lab, "run", "q.toml", "--no-mlflow")
        return re.findall(r"best feasible point on (\S+).*?feasilab show (\d+)", told)

    assert footer(STUDY) == [("q:", "1")]
    assert [run for _, run in footer(STUDY.replace("1.5", "1.2"))] == ["2"]
    page = lab.report("q", "r.html").read_text()
    assert re.search(r"best feasible value on (\S+) \(the newest", page)[1].startswith("q@")
    assert "sag <= 1.5` became `sag <= 1.2" in html.unescape(page)
    assert footer(STUDY) == [("q", "1")]


def test_the_footer_recommends_the_newest_version_of_a_method(edited):
    lab, mark = edited
    flags = ("-s", "s", "-p", "g24", "-m", "de+pen", "--seeds", 1, "--budget", 40)
    for power in (1, 2):
        edit(lab, power)
        run(lab, "de+pen", problems="g24")
    told = said(lab, "run", *flags, "--plugin", "pen.py", "--no-mlflow")
    assert f"on g24, by de+pen{mark} (the newest version): feasilab show 4" in told


@pytest.mark.parametrize(
    ("text", "old", "new", "change"),
    [
        (STUDY, "1.5", "1.2", "`sag <= 1.5` became `sag <= 1.2`."),
        (STUDY, "[0, 2]", "[0, 3]", "`y in [0, 2]` became `y in [0, 3]`."),
        (STUDY, '"x + y"', '"x + 2*y"', "`sag = x + y` became `sag = x + 2*y`."),
        (STUDY, "maximize", "minimize", "`maximize x * y` became `minimize x * y`."),
        (STUDY, '"x <= y", ', "", "`x <= y` was removed."),
        (PROGRAM, "1.5", "1.2", "`sag <= 1.5` became `sag <= 1.2`."),
        (PROGRAM, "hunter2", "hunter3", ": the command changed."),
        (PROGRAM, "{{x}}", "{{y}}", ": the template that is word 2 of the command changed."),
        (PROGRAM, "coarse", "fine", ': the file "mesh.txt" changed.'),
    ],
    ids=lambda value: value[:12],
)
def test_what_changed_in_a_problem_is_said_with_its_time(
    lab, tmp_path, caplog, text, old, new, change
):
    files = {"sim.sh": "echo sag = {{x}} # {{y}}", "mesh.txt": "coarse"}
    for before, after in (("", ""), (old, new)):
        for name, content in files.items():
            (tmp_path / name).write_text(content.replace(before, after))
        label = queue(lab, text.replace(before, after))
    when = rf"From q to {label}, first queued \d{{4}}-\d\d-\d\d \d\d:\d\d UTC"
    for told in (caplog.text, warnings(lab.compare("q")), said(lab, "show", 1)):
        assert change in told and re.search(when, told)
    assert "hunter" not in str(lab.sql("SELECT * FROM run_groups").values)


def test_edits_of_python_problems_presets_and_revisions_are_said(lab, monkeypatch):
    edit(lab)
    run(lab, "small", problems="bowl")
    edit(lab, size=6, top=2)
    swept, plain = run(lab, ["small[cr=0.5]", "small"], problems="bowl")
    assert swept == plain.replace("small", "small[cr=0.5]") != "small[cr=0.5]"
    de = catalogue().engines["de"]
    monkeypatch.setattr(de, "revision", de.revision + 1)
    assert "@" in run(lab, "small[cr=0.2]", problems="bowl")[0]
    told = warnings(lab.compare("s"))
    assert "`x1 in [0, 1]` became `x1 in [0, 2]`" in told and "its Python code changed" in told
    assert "the default `population=8` became `population=6`" in told
    assert f'revision of the engine "de" went from {de.revision - 1} to {de.revision}' in told


def test_filing_runs_under_a_new_revision_does_not_make_their_version_the_newest(lab, monkeypatch):
    def enqueue(size):
        edit(lab, size=size)
        return lab.enqueue("s", "g08", "small", 1)["method"][0]

    enqueue(8)
    de = catalogue().engines["de"]
    monkeypatch.setattr(de, "revision", de.revision + 1)
    last = enqueue(6)
    stored.compute(lab)
    assert lab.results("s", methods="small")["method"].tolist() == [last]


def test_digests_part_the_versions_of_two_studies(any_lab):
    for power, study in ((1, "a"), (2, "b"), (2, "c")):
        edit(any_lab, power)
        any_lab.enqueue(study, "g08,g24", "de+pen", 1, budget=20, keep_evaluations=True)
        stored.compute(any_lab)
    for view, of in (("run_results", ""), ("method_summary", "group_")):
        counts = f"SELECT count(*) AS n FROM {view} GROUP BY {of}problem_digest, {of}method_digest"
        assert sorted(any_lab.sql(counts)["n"]) == [1, 1, 2, 2]
    for read in (any_lab.results, any_lab.curves, any_lab.evaluations, any_lab.compare):
        rows = read(["a", "b"])
        assert rows.groupby(["problem_digest", "method_digest"]).ngroups == 4
    newest = any_lab.results(["b", "a"], methods="de+pen")
    assert set(newest["study"]) == {"b"}
    assert 'the plugin with the handler "pen" changed' in warnings(newest)


def test_one_hash_stands_in_the_label_show_status_and_verify(edited):
    lab, mark = edited
    old, new = (each[:6] for each in lab.results("s")["method_digest"])
    assert mark == f"@{new}"
    assert f"de+pen@{old}, an older one of 2" in said(lab, "show", 1)
    assert f"method_digest {new}" in said(lab, "show", 2)
    lab.enqueue("s", "g08", "de+pen", 2, budget=40)
    assert lab.status()["waiting_for"][0] == f'a worker with handler "pen" (version {new})'


def test_verify_says_that_the_file_is_another_version(edited):
    lab, mark = edited
    with pytest.raises(InputError, match=rf"pen\.py is another version.*version {mark[1:]}"):
        lab.verify(1)


def test_a_progress_map_does_not_draw_new_code_under_the_old_label(edited):
    lab, _ = edited
    (old, _) = lab.results("s")["method_digest"]
    with pytest.raises(InputError, match="de\\+pen cannot be mapped"):
        lab.plot("s", "progress", methods=f"de+pen@{old}")
