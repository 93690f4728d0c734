"""The `svemlab` command."""

import argparse
import sys
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from importlib import import_module

from svemlab import _HOME, __version__
from svemlab.commands.console import OutputError, flush_output, tell

FAILED, BAD_INPUT = 1, 2


def main(arguments: Sequence[str] | None = None) -> int:
    given = list(sys.argv[1:] if arguments is None else arguments)
    if not given or (given[0].startswith("-") and given[0] not in ("-h", "--help", "--version")):
        given.insert(0, "app")
    try:
        try:
            return _perform(_parser().parse_args(given))
        finally:
            flush_output()
    except OutputError as error:
        tell(str(error))
        return 0 if error.unwanted else FAILED
    except OSError as error:
        place = f" ({error.filename})" if error.filename else ""
        tell(f"Error: {error.strerror or error}{place}. Check that the disk has room, and may be read and written.")
        return FAILED
    except MemoryError:
        tell("Error: This computer ran out of memory. Close other programs, or score fewer recipes.")
        return FAILED
    except KeyboardInterrupt:
        return 130


def _perform(options: argparse.Namespace) -> int:
    if sys.path[:1] != [str(_HOME)]:  # ahead of the working folder, which may hold the user's own engine.py
        sys.path.insert(0, str(_HOME))

    from engine.errors import SvemLabError
    from engine.runtime.blas import start_blas_with_one_thread
    from engine.runtime.memory import collect_seldom

    start_blas_with_one_thread()
    if options.command != "app":
        collect_seldom()
    try:
        command = import_module(f"svemlab.commands.{options.command.replace('-', '_')}")
        with _computing(options) if "jobs" in options else nullcontext():
            command.perform(options)
    except SvemLabError as error:
        tell(f"Error: {error}")
        return BAD_INPUT
    return 0


def _computing(options: argparse.Namespace) -> AbstractContextManager[None]:
    from engine.runtime.blas import one_blas_thread
    from engine.runtime.memory import reuse_freed_memory
    from engine.runtime.threads import limit_threads
    from svemlab.commands.progress import shown_progress

    limit_threads(options.jobs)
    reuse_freed_memory()
    return one_blas_thread() if options.command == "app" else shown_progress()


def _whole(least: int, most: int = sys.maxsize) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or not least <= int(text) <= most:
            limits = f"{least} or more" if most == sys.maxsize else f"from {least} to {most}"
            raise argparse.ArgumentTypeError(f"“{text}” will not do; give a whole number, {limits}")
        return int(text)

    return parse


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="svemlab", description="From formulation runs to the next recipes to make.")
    parser.add_argument("--version", action="version", version=f"SVEM Lab {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str, *parents: argparse.ArgumentParser) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, parents=parents, allow_abbrev=False)

    threads, reading, study, bench, rounds = (argparse.ArgumentParser(add_help=False) for _ in range(5))
    threads.add_argument("--jobs", type=_whole(1), metavar="N", help="use at most N threads")
    reading.add_argument("--sheet", metavar="NAME", help="the workbook sheet that holds the runs")
    reading.add_argument("--header-row", type=_whole(1), metavar="N", help="the row that holds the column names")
    reading.add_argument("--first-column", type=_whole(1), metavar="N", help="pick one of several tables side by side")
    reading.add_argument("--join", action="store_true", help="read what looks like several tables as one")
    reading.add_argument("--runs-in", choices=["rows", "columns"], help="which way runs lie, where it is in doubt")
    reading.add_argument("--decimal", choices=["point", "comma"], help="the decimal mark, where it is in doubt")
    reading.add_argument("--encoding", metavar="NAME", help="the text encoding, such as cp1252")
    study.add_argument("study", metavar="STUDY", help="a study file (JSON)")
    study.add_argument("--data", metavar="FILE", help="a table of runs, in place of the study's own")
    study.add_argument("--seed", type=_whole(0), metavar="N", help="in place of the study's seed")
    bench.add_argument("--csv", choices=["plain", "excel", "excel-comma"], default="plain", help="style of CSV files")
    bench.add_argument("--batch", type=float, metavar="GRAMS", help="add each mixture component's amount for a batch")
    rounds.add_argument("--runs", type=_whole(1), metavar="N", help="how many runs you can make")
    rounds.add_argument("--groups", type=_whole(1), metavar="N", help="how often the hard settings can be set")
    rounds.add_argument("--out", metavar="FILE", help="also write the run sheet, as .xlsx or .csv")

    app = command("app", "Open the web app.", threads)
    app.add_argument("--host", default="127.0.0.1", help="the address to serve on (default: this computer only)")
    app.add_argument("--port", type=_whole(1, 65535), help="default: the first free one from 8501")
    app.add_argument("--team", action="store_true", help="on loopback behind a proxy: list nobody's studies")
    app.add_argument("--no-browser", action="store_true", help="do not open a browser")
    command("read", "Print a table as it was understood.", reading).add_argument("file", metavar="FILE")
    command("guess", "Print the study that uploading a table would start.", reading).add_argument(
        "file", metavar="FILE"
    )
    run = command("run", "Fit, test, score and select; write the results.", study, reading, threads, bench)
    run.add_argument("--out", metavar="DIR", required=True, help="the folder to write to")
    predict = command("predict", "Print predictions for given recipes.", study, reading, threads)
    predict.add_argument("--at", metavar="FILE", required=True, help="a table of recipes")
    design = command("design", "Print a round that is planned without results.", study, reading, threads, bench, rounds)
    design.add_argument("--replicates", type=_whole(0), metavar="N", help="how many of the runs repeat others")
    design.add_argument("--blocks", type=_whole(1), metavar="N", help="split the runs into N blocks")
    command("size", "Print what each number of runs would buy.", study, reading, threads)
    command("plan", "Print the recommended next round.", study, reading, threads, bench, rounds)
    command("options", "Print a few recipes along the trade-off between goals.", study, reading, threads)
    window = command("window", "Print the ranges within which a batch meets all specs.", study, reading, threads)
    window.add_argument("--level", type=float, metavar="P", help="the chance to reach (default: the study's, or 0.9)")
    command("setpoint", "Print the recipe that best bears the factors' tolerances.", study, reading, threads)
    handover = command("handover", "Write the Word document and the slide.", study, reading, threads)
    handover.add_argument("--out", metavar="DIR", required=True, help="the folder to write to")
    studies = command("studies", "List the saved studies, with their links.")
    studies.add_argument("--url", default="http://localhost:8501", help="the app's address (default: %(default)s)")
    studies.add_argument("--deleted", action="store_true", help="list the deleted ones; a link offers to restore it")
    studies.add_argument("--recover", action="store_true", help="first restore a damaged store from its backup")
    backups = studies.add_mutually_exclusive_group()
    backups.add_argument("--backups", action="store_true", help="list the backups instead")
    backups.add_argument("--go-back", type=_whole(1), metavar="N", help="put backup N in the place of the store")
    studies.add_argument("--yes", action="store_true", help="go back even though later work is lost")
    sample = command("sample", "Print a simulated sample study.")
    sample.add_argument("name", choices=["lipid", "cream", "process", "tablet"])
    command("warm-up", "Compile the solvers now, so that no first fit waits for them.")
    return parser
