import pytest


@pytest.fixture
def imported(lab, tmp_path):
    """Imports a text or a file. Returns each run's seed, objective and violation, and the notes."""

    def run(content, **options):
        path = content
        if isinstance(content, str):
            (path := tmp_path / "rival.csv").write_text(content)
        notes = " ".join(lab.import_results(path, "s", **options).attrs["warnings"])
        return lab.results("s")[["seed", "best_f", "violation"]].values.tolist(), notes

    return run
