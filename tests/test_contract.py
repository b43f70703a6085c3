"""What releases promise, and the shape of the source."""

import graphlib
from pathlib import Path

import grimp

from support import public_names

ROOT = Path(__file__).parents[1]
FOLDERS = ("algorithms", "migrations", "problems", "service")


def test_every_released_name_argument_flag_and_column_is_still_there():
    released = set((ROOT / "tests/public_names.txt").read_text().splitlines())
    assert len(released) > 500
    assert sorted(released - public_names.everything()) == []


def test_no_modules_import_each_other_in_a_circle(tmp_path, monkeypatch):
    (tmp_path / "feasilab").mkdir()
    for folder in FOLDERS:
        (tmp_path / "feasilab" / folder).symlink_to(ROOT / folder)
    monkeypatch.syspath_prepend(tmp_path)
    graph = grimp.build_graph(*(f"feasilab.{folder}" for folder in FOLDERS), cache_dir=None)
    imports = {each: graph.find_modules_directly_imported_by(each) for each in graph.modules}
    assert "feasilab.algorithms.run.gate" in imports["feasilab.algorithms.run.solver"]
    graphlib.TopologicalSorter(imports).prepare()


def test_few_modules_lie_loose():
    assert len(list(ROOT.glob("algorithms/*.py"))) == 1
    assert len(list(ROOT.glob("service/*.py"))) <= 6
    assert len(list(ROOT.glob("problems/*.py"))) <= 14
