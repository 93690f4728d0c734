"""The flags that say how a table is read, and what the reader found."""

from argparse import Namespace

from engine.study import Finding
from engine.tables import ReadOptions
from svemlab.commands.console import tell

MOST_FINDINGS = 30


def report_findings(findings: tuple[Finding, ...], source: str) -> None:
    for finding in sorted(findings, key=lambda it: it.kind != "doubted")[:MOST_FINDINGS]:
        tell(f"{'Warning' if finding.kind == 'doubted' else 'Note'}: {finding.located(source)}")
    if len(findings) > MOST_FINDINGS:
        tell(f"Note: {source}: {len(findings) - MOST_FINDINGS} more; the app's Data page lists them all.")


def read_options(options: Namespace) -> ReadOptions:
    chosen = {name: getattr(options, name) for name in ("sheet", "header_row", "encoding", "first_column", "join")}
    return ReadOptions(**chosen, decimal="." if options.decimal == "point" else "," if options.decimal else None)
