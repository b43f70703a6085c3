"""The LaTeX form of a table. It needs booktabs and no other package."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from feasilab.service.cells import Figure, for_latex

if TYPE_CHECKING:
    from feasilab.service.tables import Table

ROWS_ON_A_PAGE = 44
# How many characters of each size fit the 345 pt of an article's line.
_SIZES = ((72, "small"), (80, "footnotesize"), (88, "scriptsize"))


def typeset(table: "Table") -> str:
    """A bare tabular, or with a title or notes, floats of at most a page each."""
    rows = table.written()
    lines = [r"% Needs \usepackage{booktabs}"]
    if not (table.title or table.notes):
        return "\n".join([*lines, *_tabular(table, rows)]) + "\n"
    width = sum(
        1.5 + max(len(str(cell)) for cell in column)
        for column in zip(table.columns, *rows, strict=True)
    )
    size = next((name for most, name in _SIZES if width <= most), "tiny")
    pages = _pages(table, rows)
    for number, page in enumerate(pages):
        words = [f"{table.title}."] * bool(table.title)
        words += ["Continued."] if number else table.notes
        lines += [
            r"\begin{table}[htbp]",
            rf"\caption{{{for_latex(' '.join(words))}}}",
            rf"\centering\{size}\setlength{{\tabcolsep}}{{3pt}}",
            *_tabular(table, page),
            r"\end{table}",
            # LaTeX can hold back only so many floats.
            *[r"\clearpage"] * (number % 10 == 9),
        ]
    return "\n".join(lines) + "\n"


def _pages(table: "Table", rows: list[list[str | Figure]]) -> list[list[list[str | Figure]]]:
    pages = []
    while len(rows) > ROWS_ON_A_PAGE:
        starts = (i for i in range(ROWS_ON_A_PAGE, 0, -1) if rows[i][0] != rows[i - 1][0])
        end = next(starts, ROWS_ON_A_PAGE) if table.sections else ROWS_ON_A_PAGE
        pages.append(rows[:end])
        rows = rows[end:]
    return [*pages, rows]


def _tabular(table: "Table", rows: Sequence[Sequence[str | Figure]]) -> list[str]:
    alignment = "".join("r" if number else "l" for number in table.numeric()) or "l"
    grouped = table.sections is not None and len({row[0] for row in rows}) < len(rows)
    body = []
    for i, row in enumerate(rows):
        if grouped and i and row[0] == rows[i - 1][0]:
            row = ["", *row[1:]]
        elif grouped and i:
            body.append(r"\addlinespace[2pt]")
        body.append(" & ".join(map(_cell, row)) + r" \\")
    return [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        " & ".join(map(for_latex, table.columns)) + r" \\",
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
    ]


def _cell(cell: str | Figure) -> str:
    if isinstance(cell, str):
        return for_latex(cell)
    text = for_latex(cell.text)
    text = f"$-${text[1:]}" if text.startswith("-") else text
    text = rf"\textbf{{{text}}}" if cell.bold else text
    # The mark hangs to the right, so that the digits stay in line.
    return text + (rf"\rlap{{{for_latex(cell.mark)}}}" if cell.mark else "")
