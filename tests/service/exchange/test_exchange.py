"""`export` and `import`."""

import json

import pandas as pd
import pytest

from feasilab.problems import InputError

CLEAN = """problem,method,seed,best_f,violation,budget
g06,fmincon,1,-6961.5,0,5000
g06,fmincon,2,-6900.25,0.5,5000
"""
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
AS_SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "semicolons": EUROPEAN.encode(),
    "Excel's sep line": f"sep=;\r\n{EUROPEAN}".encode(),
    "letter case": CLEAN.replace(
        "problem,method,seed,best_f", "PROBLEM,Solver,Run,Best F"
    ).encode(),
    "empty rows": CLEAN.replace("\n", "\r\n,,,,,\r\n\r\n").encode(),
    "title": f"Results of the best method, by problem\n\n{CLEAN}".encode(),
    "exponents": CLEAN.replace("5000", "5.00E+03").replace("-", "−").encode(),
}
READERS = {
    "csv": lambda path: pd.read_csv(path, converters=dict.fromkeys(("best_f", "violation"), float)),
    "json": lambda path: pd.DataFrame(json.loads(path.read_text())),
    "parquet": pd.read_parquet,
}


@pytest.fixture
def file(tmp_path):
    return tmp_path / "rival.csv"


@pytest.mark.parametrize("form", AS_SAVED)
def test_a_file_as_people_save_it_gives_the_same_runs(lab, file, form):
    file.write_bytes(AS_SAVED[form])
    lab.import_results(file, "s")
    runs = lab.results("s")[["method", "seed", "best_f", "feasible", "budget", "imported"]]
    assert runs.values.tolist() == [
        ["fmincon[imported]", 1, -6961.5, True, 5000, True],
        ["fmincon[imported]", 2, -6900.25, False, 5000, True],
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("g06,fmincon,3,-6961,5,0,5000", "7 cells"),
        ('g06,fmincon,3,"-6961,5",0,5000', "decimal comma"),
        ("g06,fmincon,2,-1,0,5000", "seed 2 on line 3"),
        ("g06,fmincon,3,lost,0,5000", "not a number"),
        ("g06,fmincon,3,NaN,0,5000", "feasible, but"),
        ("g06,fmincon,,-1,0,5000", "seed is empty"),
        ("g6x,fmincon,3,-1,0,5000", "unknown problem"),
    ],
)
def test_a_doubtful_line_is_named_and_nothing_is_imported(lab, file, row, cause):
    file.write_text(CLEAN + row)
    with pytest.raises(InputError, match=f"rival.csv, line 4: .*{cause}"):
        lab.import_results(file, "s")
    assert lab.status().empty


def test_importing_again_adds_nothing_and_a_changed_result_is_refused(any_lab, file):
    file.write_text(CLEAN)
    assert [any_lab.import_results(file, "s").imported[0] for _ in range(2)] == [2, 0]
    file.write_text(CLEAN.replace("6961.5", "6961.6") + "g06,fmincon,3,-1,0,5000")
    with pytest.raises(InputError, match=r"line 2: .*already holds another result"):
        any_lab.import_results(file, "s")
    assert len(any_lab.results("s")) == 2


@pytest.mark.parametrize("ending", READERS)
@pytest.mark.parametrize(("curves", "view"), [(False, "run_results"), (True, "run_curves")])
def test_an_export_holds_the_stored_numbers_exactly(solved, tmp_path, ending, curves, view):
    path = tmp_path / f"out.{ending}"
    solved.export("pair", path, curves=curves)
    columns = ["run_id", "evaluations", "best_f", "violation"]
    stored = solved.sql(
        f"SELECT {', '.join(columns)} FROM {view} WHERE run_id <= 42 ORDER BY 1, 2"
    ).values.tolist()
    assert READERS[ending](path)[columns].values.tolist() == stored


@pytest.mark.parametrize("ending", READERS)
def test_exported_curves_are_imported_as_curves(solved, lab, tmp_path, ending):
    solved.export("pair", file := tmp_path / f"out.{ending}", curves=True)
    lab.import_results(file, "copy")
    figures = ["problem", "seed", "evaluations", "best_f", "violation"]
    pd.testing.assert_frame_equal(lab.curves("copy")[figures], solved.curves("pair")[figures])


def test_a_log_gives_the_best_so_far_with_feasible_points_first(lab, file):
    rows = ["nan,nan", "-9000,2", "-9500,3", "-5000,0", "-4000,0", "-6000,0", "-9999,1"]
    lines = (f"g06,tpe,1,{count},{row}" for count, row in enumerate(rows, 1))
    file.write_text("\n".join(["problem,method,seed,evaluations,best_f,violation", *lines]))
    lab.import_results(file, "s")

    curve = lab.curves("s")[["evaluations", "best_f", "violation"]].fillna(9).values.tolist()
    assert curve == [[1, 9, 9], [2, -9000, 2], [5, -5000, 0], [7, -6000, 0]]
    assert lab.compare("s", at=5)["best"].tolist() == [-5000]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'[{"best_f": 1},\n{"best_f"', "line 2: this JSON is damaged"),
        (b'{"best_f": {"0": 1}, "seed": {"0": 1}}', 'orient="records"'),
        (b"[]", "the table is empty"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"best_f": 1, "violation": 0}\n{"best_f": "lost", "violation": 0}', "row 2: best_f"),
        (b"PAR1\x15\x04\x15", "damaged or cut short"),
    ],
    ids=range(6),
)
def test_bad_json_or_parquet_is_refused_with_its_cause(lab, tmp_path, content, cause):
    (file := tmp_path / "runs").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        lab.import_results(file, "s", problem="g06", method="rival", budget=10)


@pytest.mark.parametrize("ending", READERS)
def test_an_export_can_be_imported_elsewhere(solved, lab, tmp_path, ending):
    solved.export("pair", file := tmp_path / f"out.{ending}")
    lab.import_results(file, "copy")
    figures = ["runs", "feasible_rate", "success_rate", "median", "std", "success_performance"]
    pd.testing.assert_frame_equal(lab.compare("copy")[figures], solved.compare("pair")[figures])
