"""`svemlab app`."""

from argparse import Namespace

from ui.server import serve


def perform(options: Namespace) -> None:
    serve(options.host, options.port, team=options.team, open_browser=not options.no_browser)
