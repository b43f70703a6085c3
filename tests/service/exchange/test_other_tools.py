"""`import` of what spreadsheets, Optuna and IOHprofiler really write."""

import pandas as pd
import pytest
from openpyxl import Workbook

from feasilab.problems import InputError

HEADER = "problem,method,seed,best_f,violation,budget\n"
RUNS = "g06,rival,1,-6961.5,0,5000\ng06,rival,2,-6900.25,0.5,5000\n"
EXPECTED = [[1, -6961.5, 0], [2, -6900.25, 0.5]]


@pytest.mark.parametrize("name", ["my\xa0rival", "my\u202frival", "my\u2009ri\xadval\u3000"])
def test_a_space_of_any_kind_in_a_name_is_a_space(lab, imported, name):
    imported(HEADER + RUNS.replace("rival", name, 1).replace(",rival", ",my rival"))
    imported("problem,seed,best_f,violation,budget\ng06,3,1,0,5000", method=name)
    assert lab.results("s").method.tolist() == ["my rival[imported]"] * 3


@pytest.mark.parametrize("other", ["RIVAL", "Rival", "ri val", "rival.", "ｒival"])
def test_two_spellings_of_a_method_are_refused_in_one_file_and_in_two(lab, imported, other):
    more = f"g07,{other},3,30,0,5000\n"
    with pytest.raises(InputError, match=f'line 4: the method is "{other}", but "rival" on line 2'):
        imported(HEADER + RUNS + more)
    assert lab.status().empty
    imported(HEADER + RUNS)
    with pytest.raises(InputError, match='but "rival" in "s"'):
        imported(HEADER + more)


def test_a_run_over_its_budget_is_kept_and_its_tables_say_so(lab, imported):
    text = "problem,method,best_f,cv,nfev,evaluations_to_success\ng24,a,-5.50801,0,10035,10020\n"
    assert "10,035 of 10,000" in imported(text, budget=10_000)[1]
    assert lab.results("s")[["budget", "evaluations"]].values.tolist() == [[10_000, 10_035]]
    assert "went over their budget" in lab.compare("s").attrs["warnings"][0]


@pytest.mark.parametrize(
    "units", [",,,kg,,evals", "-,-,-,[kg],[-],[-]", "name,name,id,kg,N,count", ",,,kg,1,1"]
)
def test_a_row_of_units_is_skipped_with_a_note(imported, units):
    runs, notes = imported(f"{HEADER}{units}\n{RUNS}")
    assert runs == EXPECTED and "line 2: skipped 1 row of units" in notes


@pytest.mark.parametrize(
    "total",
    [
        "Total,,,-13861.75,0.5,10000",
        "Total,,3,-13861.75,0.5,10000",
        "g06,rival,Mean:,-6930.875,0.25,5000",
        "g06 Average,,,-6930.875,,",
        "g06,Std dev,,43.3,,",
        "Summe,,,#REF!,,",
    ],
)
def test_a_row_of_totals_is_skipped_with_a_note(imported, total):
    runs, notes = imported(HEADER + RUNS + total)
    assert runs == EXPECTED and "line 4: skipped 1 row of totals" in notes


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + RUNS + ",,,-13861.75,0.5,10000", "line 4: .*no total or mean"),
        (HEADER + "g06,rival,,crashed,,\n" + RUNS, "line 2: the seed is empty"),
        ("method,f,cv\nrival,-1,0\nrival,-2,0\nmean,-1.5,0", 'line 4: "mean" could be a method'),
        ("evals\xa0y\n1 5\n2 4\nevaluations raw_y\n1 3", "line 2: .*the header is on line 4"),
        ("number,value,state\n0,1,COMPLETE\n1,0,DONE", 'line 3: "DONE" is no state'),
        ("f,cv\n-1,0\n-2,0\n-4,0\n-7,0", "line 5: best_f is the sum"),
    ],
)
def test_a_row_that_may_or_may_not_be_a_run_is_named(imported, text, cause):
    method = None if "method" in text else "rival"
    with pytest.raises(InputError, match=cause):
        imported(text, problem="g06", method=method, budget=5000)


def test_a_method_may_be_called_best(imported):
    assert imported(HEADER + RUNS.replace("rival", "best")) == (EXPECTED, "")


def test_the_user_names_the_columns_and_that_goes_before_our_guesses(feasilab, lab, tmp_path):
    (tmp_path / "r.csv").write_text("Case,Nr,f,Masse (kg),Fehler\ng06,4,50,-6961.5,0\n")
    columns = ("problem=Case", "seed=nr", "best_f=Masse (kg)", "violation=Fehler")
    flags = [part for each in columns for part in ("--column", each)]
    feasilab("import", "r.csv", "-s", "s", "-m", "rival", "--budget", 100, *flags)
    assert lab.results("s")[["seed", "best_f"]].values.tolist() == [[4, -6961.5]]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({}, "This line has problem, method, mass and cv. --column best_f=NAME"),
        ({"best_f": "weight"}, "the header has only problem, method, mass and cv"),
        ({"mass": "best_f"}, "Ours comes first: best_f=mass"),
        (["best_f"], "OURS=THEIRS"),
    ],
)
def test_a_wrong_mapping_shows_the_right_one(imported, columns, cause):
    with pytest.raises(InputError, match=cause):
        imported("problem,method,mass,cv\ng06,rival,1,0\n", columns=columns)


def test_feasibility_is_assumed_only_on_the_users_word_or_with_no_constraint(imported):
    text = "function_name,optimizer,value,n_evals\ng06,rival,7,100\n"
    with pytest.raises(InputError, match="--assume-feasible"):
        imported(text)
    assert imported(text.replace("g06", "rc31"))[0] == [[1, 7, 0]]
    assert imported(text, assume_feasible=True)[0] == [[1, 7, 0]] * 2


def test_a_workbook_with_a_title_merged_names_and_a_total(imported, tmp_path):
    book = Workbook()
    book.active.append(["Notes on the best method"])
    sheet = book.create_sheet("Runs")
    sheet.append(["Benchmark of March"])
    sheet.append([None, "Problem", "Solver", "Run", "Objective", "Feasible", "Budget"])
    sheet.append([None, "g06", "rival", 1, -1.234, True, 5000.0])
    sheet.append([None, None, "rival", 2, "-2.5", True, 5000])
    sheet.append([None, "Total", None, None, "=SUM(E3:E4)"])
    sheet.merge_cells("B3:B4")
    book.save(tmp_path / "r.xlsx")
    runs, notes = imported(tmp_path / "r.xlsx")
    assert runs == [[1, -1.234, 0], [2, -2.5, 0]] and 'sheet "Runs", row 5: skipped' in notes


def test_of_several_sheets_the_user_picks_one(imported, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "r.xlsx") as writer:
        for name, f in (("old", 0.1), ("new", 1 / 3)):
            table = {"problem": ["g06"], "method": "a", "f": f, "cv": 0, "budget": 9}
            pd.DataFrame(table).to_excel(writer, sheet_name=name)
    with pytest.raises(InputError, match=r'old and new each hold results.*--sheet "old"'):
        imported(path)
    assert imported(path, sheet="new")[0] == [[1, 1 / 3, 0]]

    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="damaged"):
        imported(path)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("multi_index", [False, True])
@pytest.mark.parametrize("told", ["to the sampler", "to the trial", "as an attribute"])
def test_optunas_trials_are_one_run_with_its_best_feasible_trial(
    lab, imported, tmp_path, told, multi_index
):
    optuna = pytest.importorskip("optuna")

    def g24(trial):
        x, y = trial.suggest_float("x1", 0, 3), trial.suggest_float("x2", 0, 4)
        g = y - 2 * x**2 * (x - 2) ** 2 - 2, y - 4 * ((x - 1) * (x - 3)) ** 2
        trial.set_user_attr("constraints" if told == "as an attribute" else "g", g)
        for k in range(2 * (told == "to the trial")):
            trial.set_constraint(f"g{k}", g[k])
        if trial.number == 2:
            trial.report(-99, 0)  # which the file gives as its value
            raise optuna.TrialPruned
        return -x - y

    given = (lambda trial: trial.user_attrs["g"]) if told == "to the sampler" else None
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1, constraints_func=given))
    study.optimize(g24, n_trials=10)
    study.ask()  # a trial that never ends
    study.trials_dataframe(multi_index=multi_index).to_csv(tmp_path / "trials.csv")
    complete = [t for t in study.trials if t.state.name == "COMPLETE"]
    feasible = [t for t in complete if max(*t.user_attrs.values()) <= 0]
    best = min(feasible, key=lambda trial: trial.value)

    assert best.value > min(trial.value for trial in complete)
    assert imported(tmp_path / "trials.csv", problem="g24", seed=7)[0] == [[7, best.value, 0]]
    (run,) = lab.results("s").itertuples()
    assert (run.method, run.evaluations) == ("optuna[imported]", 10)
    assert run.evaluations_to_feasible == feasible[0].number + 1
    assert run.best_x == [best.params["x1"], best.params["x2"]]


# Two runs, as the Analyzer of ioh 0.4 wrote them, with VIOLATION among its properties.
DAT = """evaluations raw_y violation x0 x1
1 -3094.3110720759 39.9476554015 12.739234 5.395734
2 -8383.6110469186 60.7194349330 0.819470 0.330553
8 -4384.5247362236 5.7614263848 14.593109 3.513112
evaluations raw_y violation x0 x1
1 -388.0675973410 0.0000000000 17.263578 10.829224
2 -1603.5777979252 87.0831406297 5.994238 8.453744
8 -1771.9599373788 15.3861209645 13.768935 7.778428
"""


def test_iohprofilers_log_has_a_run_under_each_header(lab, imported):
    runs, notes = imported(DAT, problem="g06", method="rival")
    assert runs == [[1, -4384.5247362236, 5.7614263848], [2, -388.067597341, 0]]
    assert lab.results("s").evaluations.tolist() == [8, 8] and "skips evaluations" in notes


@pytest.mark.parametrize(
    "header",
    [
        "function_name,dimension,algorithm_name,run_id,evaluations,raw_y",
        "Function ID,Problem dimension,Algorithm ID,Run ID,Evaluation counter,Function values",
    ],
)
def test_a_long_table_has_a_run_for_each_id(lab, imported, header):
    rows = [(1, 1, 9.0), (2, 1, 8.0), (1, 40, 2.5), (2, 30, 4.0), (1, 50, 3.0), (2, 50, 4.0)]
    text = "\n".join([header, *(f"C01,10,rival,{run},{count},{y}" for run, count, y in rows)])
    assert imported(text, assume_feasible=True)[0] == [[1, 2.5, 0], [2, 4, 0]]
    assert lab.results("s")[["problem", "budget"]].values.tolist() == [["c01-d10", 50]] * 2


def test_a_log_of_a_maximised_problem_gives_its_highest_value(lab, imported):
    from feasilab.problems import from_definition

    problem = from_definition("hill", {"variables": {"x": [0, 1]}, "maximize": "x"})
    lab.enqueue("s", [problem], "de+feasibility", 1)
    lab.cancel("s")
    runs, _ = imported(
        "evaluations,y\n1,0.2\n2,0.9\n3,0.4\n", problem="hill", method="a", columns="best_f=y"
    )
    assert runs[-1] == [1, 0.9, 0]
