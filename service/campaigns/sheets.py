"""The sheet that a person works from: how it is written, read back, and kept from harm."""

import logging
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from feasilab.algorithms.campaigns.campaign import Campaign
from feasilab.algorithms.campaigns.entries import as_rows, columns_of, read_entries
from feasilab.algorithms.campaigns.trials import Trial, are_same
from feasilab.problems.errors import InputError, unknown
from feasilab.problems.past.cells import MISSING
from feasilab.problems.past.headings import OURS, Headings
from feasilab.service.campaigns.options import SheetOptions
from feasilab.service.exchange.past_files import FileCells
from feasilab.service.exchange.rows import Line, NoRows, Rows, cell_text, clean
from feasilab.service.exchange.stray_rows import only_evaluations
from feasilab.service.exchange.table_files import is_workbook, read_table
from feasilab.service.exchange.workbooks import sheet_count
from feasilab.service.output_files import replacing
from feasilab.service.tables.amounts import titled
from feasilab.service.tables.cells import Figure, plain, printable
from feasilab.service.tables.formats import csv_lines

log = logging.getLogger(__name__)

ENDINGS = (".csv", ".xlsx")
_WHICH_MARK = 'Say which is the decimal mark, with --decimal "." or --decimal ",".'
_TO_FILL, _HEADER, _LINE = "FFF9DB", "DDE3EA", "B8C0C8"


def read_sheet(path: Path, headings: Headings, options: SheetOptions) -> FileCells:
    if options.decimal not in (None, ".", ","):
        raise InputError(f'--decimal is "." or ",", not "{options.decimal}".')
    warnings: list[str] = []
    rows = read_table(path, headings, options.sheet, options.encoding)
    rows = only_evaluations(rows, headings.numeric, [headings.ours["trial"]], warnings)
    for text in warnings:
        log.warning("%s", printable(text))
    return FileCells(rows, headings, options.decimal, _WHICH_MARK)


def typed_row(
    headings: Headings, values: Mapping[str, str], ours: Mapping[str, str], decimal: str | None
) -> FileCells:
    """The NAME=VALUE words of a command line, as a sheet of one row."""
    own = [*headings.variables, *headings.values]
    flags = {headings.ours[name]: text for name, text in ours.items()}
    # The flags' columns go by their longer headings, so that no typed name is taken for one.
    names = [*values, *(f"{name} ({OURS})" for name in ours)]
    places = headings.places(names)
    cells = {name: clean(values[names[i]]) for name, i in places.items() if name in own}
    for name in values:
        if not any(names[places[each]] == name for each in cells):
            raise unknown("variable or output", name, own)
    for name, text in cells.items():
        if text.lower() in MISSING and name in headings.values:
            raise InputError(f'{name} needs a number, not "{text}". If it failed, give --failed.')
    line = Line("the command line", 0, cells | flags)
    return FileCells(Rows(line, [line], " ", []), headings, decimal, _WHICH_MARK)


def check_may_write(path: Path, campaign: Campaign) -> None:
    """Only a sheet that is still as `ask` wrote it may be replaced."""
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder.")
    if path.exists() and not path.is_file():  # a pipe, or a device such as /dev/stdout
        return
    if path.suffix.lower() not in ENDINGS:
        raise InputError(f"{path}: end the name of the sheet in .csv or .xlsx.")
    folder = path.resolve().parent
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        why = "you may not write to" if folder.is_dir() else "there is no folder"
        raise InputError(f"cannot write {path}: {why} {folder}.")
    if path.exists() and path.stat().st_size and (held := _what_it_holds(path, campaign)):
        raise InputError(f"{path} holds {held}, so it is not overwritten. Name a new file.")


def write_sheet(path: Path, campaign: Campaign, trials: Sequence[Trial]) -> None:
    headings, note = campaign.headings, campaign.headings.ours["note"]
    rows = as_rows(campaign.problem.box, headings, trials)
    table = [
        [*map(plain, row.values()), trial.note] for row, trial in zip(rows, trials, strict=True)
    ]
    columns = [*columns_of(headings), note]
    check_may_write(path, campaign)  # somebody may have saved it while trials were being chosen
    with replacing(path) as file:
        if path.suffix.lower() == ".xlsx":
            titles = {each: titled(each, campaign.problem.units.get(each)) for each in columns}
            _write_workbook(file, [*titles.values()], table, [titles[e] for e in headings.values])
        else:
            text = csv_lines([columns, *([*map(_unmistakable, row)] for row in table)])
            # Without the mark, Excel takes UTF-8 for a code page.
            file.write(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _unmistakable(value: Any) -> Any:
    """A spreadsheet that is set to German opens 1.025 as 1025, but leaves 1.0250 as it is."""
    return Figure(cell_text(value)) if isinstance(value, float) else value


def _what_it_holds(path: Path, campaign: Campaign) -> str | None:
    headings = campaign.headings
    try:
        if is_workbook(path) and sheet_count(path) > 1:
            return "several sheets"
        rows = read_table(path, headings)
        cells = FileCells(rows, headings)
        if any(any(cells.texts(name)) for name in headings.values):
            return "results"
        entries = read_entries(campaign.problem.box, headings, cells, campaign.trials)
    except NoRows:
        return None
    except InputError:
        return "something other than this campaign's blank sheet"
    filled = sum(bool(cell) for line in rows.lines for cell in line.whole)
    if filled > sum(1 + len(each.settings) for each in entries if each.number):
        return "entries of yours"
    for entry in entries:
        trial = campaign.trials.get(entry.number or 0)
        if trial and not any(
            _agree(entry.settings, each) for each in (trial.settings, trial.proposed)
        ):
            return "settings that you changed"
    return None


def _agree(given: Mapping[str, Any], known: Mapping[str, Any] | None) -> bool:
    return known is not None and all(are_same(known.get(k), value) for k, value in given.items())


def _write_workbook(
    file: BinaryIO, columns: Sequence[str], table: Sequence[Sequence[Any]], to_fill: Sequence[str]
) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
    from openpyxl.utils import get_column_letter

    book = Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes, sheet.print_title_rows = "trials", "B2", "1:1"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    border = Border(*[Side("thin", _LINE)] * 4)
    for j, name in enumerate(columns, 1):
        own = [row[j - 1] for row in table]
        is_note, is_result = j == len(columns), name in to_fill
        is_text = is_note or any(isinstance(value, str) for value in own)
        for i, value in enumerate([name, *own], 1):
            cell = sheet.cell(i, j)
            if isinstance(value, str):
                cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)
                cell.data_type = "s"  # or else a text that begins with = would be a formula
            else:
                cell.value = value
            cell.border = border
            cell.alignment = Alignment("left" if is_text else "right", "center", indent=1)
            if i == 1:
                cell.font, cell.fill = (
                    Font(name="Calibri", bold=True),
                    PatternFill("solid", _HEADER),
                )
            elif is_text:
                cell.number_format = "@"  # so that 007 and 1-2 stay as they are typed
            elif is_result or value is None:
                cell.fill = PatternFill("solid", _TO_FILL)
        longest = max(len(str(value or "")) for value in [name, *own])
        least = 36 if is_note else 12 if is_result else 6
        sheet.column_dimensions[get_column_letter(j)].width = min(max(longest + 4, least), 60)
    for i in range(1, len(table) + 2):
        sheet.row_dimensions[i].height = 22  # room to write by hand on a printout
    book.save(file)
