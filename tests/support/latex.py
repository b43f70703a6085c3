"""A real LaTeX, to check that tables compile."""

import os
import shutil
import subprocess

import pytest


def compile_latex(body, folder):
    """Compile an article that loads only booktabs, and return what pdflatex says."""
    if not (shutil.which("pdflatex") or os.environ.get("FEASILAB_TEST_EVERYTHING")):
        pytest.skip("needs pdflatex")
    (folder / "t.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}{body}\\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "t.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    return done.stdout
