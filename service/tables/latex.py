"""The LaTeX form of a table. It needs booktabs and no other package."""

from collections.abc import Sequence

from feasilab.service.tables.cells import Figure
from feasilab.service.tables.latex_text import for_latex
from feasilab.service.tables.table import Table

ROWS_ON_A_PAGE = 44
ROWS_AMONG_HEADINGS = 28  # which leaves room for a heading above every second row
# A section with a longer name has it on a line of its own, and not in the first column.
LONGEST_NAME = 24
# How many characters of each size fit the 345 pt of an article's line.
_SIZES = ((72, "small"), (80, "footnotesize"), (88, "scriptsize"))


def typeset(table: Table) -> str:
    """A bare tabular, or with a title or notes, floats of at most a page each."""
    rows = table.written()
    lines = [r"% Needs \usepackage{booktabs}"]
    if not (table.title or table.notes):
        return "\n".join([*lines, *_tabular(table, rows)]) + "\n"
    widths = [
        1.5 + max(len(str(cell)) for cell in column)
        for column in zip(table.columns, *rows, strict=True)
    ]
    width = max(widths[0], sum(widths[1:])) if _has_headings(table) else sum(widths)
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


def _has_headings(table: Table) -> bool:
    return any(len(name) > LONGEST_NAME for name in table.sections or ())


def _pages(table: Table, rows: list[list[str | Figure]]) -> list[list[list[str | Figure]]]:
    most = ROWS_AMONG_HEADINGS if _has_headings(table) else ROWS_ON_A_PAGE
    pages = []
    while len(rows) > most:
        starts = (i for i in range(most, 0, -1) if rows[i][0] != rows[i - 1][0])
        end = next(starts, most) if table.sections else most
        pages.append(rows[:end])
        rows = rows[end:]
    return [*pages, rows]


def _tabular(table: Table, rows: Sequence[Sequence[str | Figure]]) -> list[str]:
    headed = _has_headings(table)
    shown = slice(headed, None)
    alignment = "".join("r" if number else "l" for number in table.numeric()[shown]) or "l"
    grouped = headed or (table.sections is not None and len({row[0] for row in rows}) < len(rows))
    body = []
    for i, row in enumerate(rows):
        opens = i == 0 or row[0] != rows[i - 1][0]
        if grouped and not opens:
            row = ["", *row[1:]]
        elif grouped and i:
            body.append(r"\addlinespace[2pt]")
        if headed and opens:
            body.append(rf"\multicolumn{{{len(alignment)}}}{{l}}{{\textit{{{_cell(row[0])}}}}} \\")
        body.append(" & ".join(map(_cell, row[shown])) + r" \\")
    return [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        " & ".join(map(for_latex, table.columns[shown])) + r" \\",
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
