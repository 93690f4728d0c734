"""`svemlab studies`."""

from argparse import Namespace
from datetime import datetime

import pandas as pd

from engine.sheets import to_csv
from engine.store.studies import Store, StoreError, home
from svemlab.commands.console import print_bytes, tell


def perform(options: Namespace) -> None:
    store = Store(home())
    if loss := store.loss():
        if not options.recover:
            raise StoreError(f"{loss.problem} {loss.account(_when)} To go on, run: svemlab studies --recover")
        kept = store.recover()
        tell(f"The store works again. {loss.account(_when)}" + (f" The damaged file is kept as {kept}" if kept else ""))
    rows = [
        (
            it.key,
            it.name,
            it.runs,
            it.saved_at.isoformat(timespec="seconds"),
            f"{options.url.rstrip('/')}/?study={it.key}",
        )
        for it in (store.deleted() if options.deleted else store.listing())
    ]
    moment = "deleted_at" if options.deleted else "saved_at"
    print_bytes(to_csv(pd.DataFrame(rows, columns=["key", "name", "runs", moment, "link"], dtype=object)))


def _when(moment: datetime) -> str:
    return f"{moment.astimezone():%d %b %Y, %H:%M}"
