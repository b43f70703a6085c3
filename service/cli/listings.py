"""`problems` and `methods`."""

import textwrap
from typing import Annotated, Any

import typer

from feasilab.service.cli.options import PluginsOption, open_lab
from feasilab.service.cli.output import Format, FormatOption, print_table

WIDTH = 100


def problems(
    names: Annotated[list[str] | None, typer.Argument(help="Names, ranges or suites.")] = None,
    plugins: PluginsOption = None,
    format: FormatOption = Format.table,
) -> None:
    """List the problems.

    Example: feasilab problems engineering
    """
    from feasilab.service.studies import listings

    open_lab(None).load(plugins or ())
    rows = listings.problems(names)
    brief = [name for name in rows[0] if name != "description" or format != Format.table or names]
    print_table(rows, format, brief)


def methods(
    names: Annotated[
        list[str] | None, typer.Argument(help="Presets, engines, handlers or ENGINE+HANDLER.")
    ] = None,
    plugins: PluginsOption = None,
    format: FormatOption = Format.table,
) -> None:
    """List the methods, or describe some and each of their settings.

    \b
    Examples:
      feasilab methods
      feasilab methods runarsson-sr de+apm
    """
    from feasilab.service.studies import listings

    open_lab(None).load(plugins or ())
    if not names:
        rows = listings.methods()
        _print_methods(rows) if format == Format.table else print_table(rows, format)
        return
    rows = [{"method": name, **row} for name in names for row in listings.settings(name)]
    _print_settings(names, rows) if format == Format.table else print_table(rows, format)


def _print_methods(rows: list[dict[str, Any]]) -> None:
    from feasilab.algorithms.interface.component import spell

    for kind in ("preset", "engine", "handler"):
        print(f"{kind.capitalize()}s\n")
        for row in (each for each in rows if each["kind"] == kind):
            lines = [row["summary"], row["source"]]
            if kind == "preset":
                lines.append(f"{row['engine']}+{row['handler']}, budget {row['budget']:,}")
            else:
                lines.append(" ".join(f"{k}={spell(v)}" for k, v in row["settings"].items()))
            _print_entry(row["name"], lines)
        print()
    print("A method is a preset or ENGINE+HANDLER. `feasilab methods NAME` explains its settings.")


def _print_settings(names: list[str], rows: list[dict[str, Any]]) -> None:
    from feasilab.algorithms.interface.component import spell
    from feasilab.service.studies import listings

    for name in names:
        own = [row for row in rows if row["method"] == name]
        print(name if own else f"{name} has no settings.")
        for part, text in listings.descriptions(name).items():
            print(f"\n{part}\n{textwrap.indent(text, '  ')}")
        for source in dict.fromkeys(row["source"] for row in own):
            print("\n" + textwrap.fill(f"Defaults from {source or 'its plugin'}", WIDTH))
            for row in (each for each in own if each["source"] == source):
                allowed = f" ({row['allowed']})" if row["allowed"] else ""
                _print_entry(
                    f"{row['setting']}={spell(row['default'])}", [row["meaning"] + allowed]
                )
        print()


def _print_entry(name: str, paragraphs: list[str], margin: int = 30) -> None:
    lines = [line for text in paragraphs for line in textwrap.wrap(text, WIDTH - margin)]
    if len(name) + 3 > margin:
        lines.insert(0, "")
    for number, line in enumerate(lines or [""]):
        print((f"  {name if number == 0 else ''}".ljust(margin) + line).rstrip())
