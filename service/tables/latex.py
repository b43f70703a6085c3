"""The LaTeX form of a table: floats with a caption and a label, each of which fits a page."""

import math
import re

from feasilab.service.tables.cells import Figure
from feasilab.service.tables.labels import label_of
from feasilab.service.tables.latex_layout import Layout, Lines, Part
from feasilab.service.tables.latex_text import for_latex
from feasilab.service.tables.table import Table

# Only TeX knows the page and the font, so it does the measuring. A table that is too wide first
# loses half its padding. One that is still too wide, or leaves no room for #1 lines of caption
# and notes, is scaled until it just fits. Without graphicx, pdfTeX's own commands scale it.
_PREAMBLE = r"""% Needs \usepackage{booktabs}. XeLaTeX and LuaLaTeX need graphicx too.
\providecommand{\feasilabfit}[2]{{\leavevmode\sbox0{#2}%
  \ifdim\wd0>\linewidth\divide\tabcolsep2 \sbox0{#2}\fi
  \dimen0=\dimexpr1pt*\dimexpr\textheight-#1\baselineskip\relax/\dimexpr\ht0+\dp0\relax\relax
  \dimen2=\dimexpr1pt*\linewidth/\wd0-1sp\relax\ifdim\dimen2<\dimen0 \dimen0=\dimen2 \fi
  \edef\by{\csname strip@pt\endcsname\dimen0}%
  \ifdim\dimen0>.9999pt\box0 \else\ifdefined\scalebox\scalebox{\by}{#2}\else
  \hbox to\by\wd0{\vrule width0pt height\by\ht0 depth\by\dp0 \wd0=0pt\ht0=0pt\dp0=0pt
  \pdfsave\pdfsetmatrix{\by\space0 0 \by}\box0 \pdfrestore\hss}\fi\fi}}"""
FLOATS_HELD_BACK = 10
"""LaTeX can hold back only so many."""


def typeset(table: Table) -> str:
    """A table that a page cannot hold legibly goes on in further floats, labelled LABEL:2 on."""
    layout, label = Layout(table), label_of(table)
    lines = [_PREAMBLE]
    parts = layout.parts()
    # In one column, table* is the same as table.
    kind = "table*" if any(each.is_wide for each in parts) else "table"
    is_bare = not (table.title or table.notes)
    for number, part in enumerate(parts, 1):
        caption = layout.caption + " Continued." * (number > 1)
        body = [rf"\feasilabfit{{{math.ceil(layout.lines_of_text)}}}{{%", *_tabular(layout, part)]
        if is_bare:
            # A bare table may be put inside the user's own float, where no other can be.
            lines += [r"\def\feasilabtable{%", *body, r"}\par\ifinner\feasilabtable\else"]
            body = [r"\feasilabtable"]
        lines += [
            rf"\begin{{{kind}}}[htbp]",
            rf"\caption{{{for_latex(caption)}}}\label{{{label}{f':{number}' * (number > 1)}}}",
            r"\smallskip\centering",
            *body,
            *_notes(table) * (part is parts[-1]),
            rf"\end{{{kind}}}",
            *[r"\clearpage"] * (number % FLOATS_HELD_BACK == 0),
            *[r"\fi"] * is_bare,
        ]
    return "\n".join(lines) + "\n"


def _notes(table: Table) -> list[str]:
    text = for_latex(" ".join(table.notes))
    return [rf"\par\smallskip{{\footnotesize\raggedright {text}\par}}"] * bool(text)


def _tabular(layout: Layout, part: Part) -> list[str]:
    sides = ["r" if layout.numeric[i] else "l" for i in part.columns]

    def line(cells: list[Lines], anchor: str) -> str:
        own = zip(part.columns, sides, strict=True)
        return " & ".join(_stacked(cells[i], side, anchor) for i, side in own) + r" \\"

    body = []
    for i in part.rows:
        row, is_first = layout.rows[i], i == part.rows[0]
        opens = is_first or layout.opens_section(i)
        if i == len(layout.rows) - layout.table.totals and not is_first:
            body.append(r"\midrule")
        elif layout.is_grouped and opens and not is_first:
            body.append(r"\addlinespace[2pt]")
        if layout.has_headings and opens:
            name = _cell(layout.table.rows[i][0])
            body.append(rf"\multicolumn{{{len(sides)}}}{{l}}{{\textit{{{name}}}}} \\")
        body.append(line([[""], *row[1:]] if layout.is_grouped and not opens else row, "t"))
    return [
        rf"\begin{{tabular}}{{{''.join(sides) or 'l'}}}",
        r"\toprule",
        line(layout.headings, "b"),
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}}%",
    ]


def _stacked(lines: Lines, side: str, anchor: str) -> str:
    text = r"\\".join(map(_cell, lines))
    if len(lines) == 1:
        return text
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{side}@{{}}}}{text}\end{{tabular}}"


def _cell(cell: str | Figure) -> str:
    if isinstance(cell, str):
        return for_latex(cell)
    text = re.sub(r"(?<!\S)-", "$-$", for_latex(cell.text)).replace(r" $\pm$ ", r"\,$\pm$\,")
    text = rf"\textbf{{{text}}}" if cell.bold else text
    # A star hangs to the right, so that the digits stay in line.
    return text + (r"\rlap{*}" if cell.mark == "*" else for_latex(cell.mark))
