"""The flags that say how a table is read, and what the reader found."""

from argparse import Namespace

from engine.study import Finding
from engine.tables import ReadOptions
from svemlab.commands.console import tell

MOST_FINDINGS = 30
_LEADS = {"doubted": "Warning", "guessed": "Check", "changed": "Note", "aside": "Set aside"}


def report_findings(findings: tuple[Finding, ...], source: str) -> None:
    """Every column that was set aside is named, however many other findings there are."""
    others = sorted((it for it in findings if it.kind != "aside"), key=lambda it: it.kind == "changed")
    for finding in [*others[:MOST_FINDINGS], *(it for it in findings if it.kind == "aside")]:
        tell(f"{_LEADS[finding.kind]}: {finding.located(source)}")
    if len(others) > MOST_FINDINGS:
        tell(f"Note: {source}: {len(others) - MOST_FINDINGS} more; the app's Data page lists them all.")


def read_options(options: Namespace) -> ReadOptions:
    names = ("sheet", "header_row", "encoding", "first_column", "join", "runs_in")
    chosen = {name: getattr(options, name) for name in names}
    return ReadOptions(**chosen, decimal="." if options.decimal == "point" else "," if options.decimal else None)
