"""A real LaTeX, to check that tables compile and what they then say."""

import subprocess
from pathlib import Path

from support.programs import need


def compile_latex(body, folder, options="10pt", packages="booktabs"):
    """Compile an article that loads only those packages, and return what pdflatex says."""
    need("pdflatex")
    (folder / "t.tex").write_text(
        f"\\documentclass[{options}]{{article}}\\usepackage{{{packages}}}"
        f"\\begin{{document}}{body}\\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "t.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    return done.stdout


def typeset_text(body: str, folder: Path) -> str:
    """What a reader sees on the pages, by poppler's pdftotext, with no spaces."""
    need("pdftotext")
    compile_latex(body, folder)
    text = subprocess.check_output(["pdftotext", "-raw", folder / "t.pdf", "-"], encoding="utf-8")
    return "".join(text.split())
