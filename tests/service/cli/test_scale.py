"""Small terms and small objectives, through the commands."""

STUDY = """
methods = ["auto", "es+feasibility"]
seeds = "1..5"
budget = 400

[problem.tiny]
variables = { a = [0, 1], b = [0, 1] }
minimize = "1e-12 * (1 + (a - 0.3)^2 + (b - 0.6)^2)"
best_known = 1e-12
"""


def test_tiny_objectives_are_warned_of_once_and_ranked_truly_with_an_accuracy(feasilab, lab):
    (feasilab.folder / "blind.toml").write_text(STUDY)
    (feasilab.folder / "sharp.toml").write_text(STUDY + "accuracy = 1e-19")
    assert feasilab("run", "blind.toml", "--no-mlflow", "-j", 1).stderr.count("an accuracy") == 1
    assert "an accuracy" in " ".join(feasilab("show", 1).stdout.split())
    assert lab.rank("blind")["mean_rank"].tolist() == [1.5, 1.5]
    assert "accuracy" not in feasilab("run", "sharp.toml", "--no-mlflow", "-j", 1).stderr
    assert lab.compare("sharp")["success_rate"].tolist() == [1, 0]
    assert lab.rank("sharp")["mean_rank"].tolist() == [1, 2]
    assert lab.compare("sharp", table="ert")[["target", "reached"]].values.tolist() == [
        [1e-19, 5],
        [1e-19, 0],
    ]


def test_show_says_when_an_equality_holds_only_by_its_tolerance(feasilab):
    feasilab("run", "-p", "g11", "--seeds", 1, "--budget", 300, "--no-mlflow", "-j", 1)
    assert "only within its tolerance" in feasilab("show", 1).stdout
