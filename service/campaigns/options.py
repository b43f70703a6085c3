"""The options of `ask` and `tell`."""

from dataclasses import dataclass

from feasilab.service.studies.options import option
from feasilab.service.studies.request import Sources


@dataclass(frozen=True, kw_only=True)
class CampaignOptions:
    """Which campaign of a study file is meant, and what it learns from."""

    study: str | None = option(
        None, "--study", "-s", metavar="NAME", help="In place of the file's name for it."
    )
    problem: str | None = option(
        None, "--problem", "-p", metavar="NAME", help="If the file has several measured ones."
    )
    learn_from: Sources = option(
        None,
        metavar="SOURCE",
        help="Past results, kept from now on: a study, a run's id, or a CSV or .xlsx file.",
        typed=list[str] | None,
    )
    relearn: bool = option(
        False, "--relearn", help="Read the sources anew. If none is named, forget them."
    )


@dataclass(frozen=True, kw_only=True)
class SheetOptions:
    """For a file that cannot be read without them."""

    sheet: str | None = option(None, metavar="NAME", help="Of a workbook with several.")
    decimal: str | None = option(
        None, metavar="MARK", help='"." or ",", if the file leaves a doubt.'
    )
    encoding: str | None = option(None, metavar="NAME", help="Such as cp1251.")
