"""Summaries that a server works out while Start is being read, because one of them is the likeliest first click."""

from collections.abc import Iterator
from contextlib import suppress

from engine.errors import SvemLabError
from engine.report.summary import summary
from engine.runtime.cache import Cache
from engine.runtime.threads import Monitor, monitored
from engine.runtime.turns import Ticket
from engine.study import Study
from engine.workflow import Workflow
from sample_data import SAMPLES
from ui.session import is_private, store

prepared = Cache()


def prepare_summaries() -> None:
    """A study that cannot be fitted says why when it is opened."""
    for study in _likeliest():
        with suppress(SvemLabError), monitored(Monitor(ticket=Ticket(background=True))):
            summary(Workflow(study, prepared))


def _likeliest() -> Iterator[Study]:
    """On one's own computer the study that was saved last; then the samples, which are the same for everyone."""
    with suppress(SvemLabError):
        for entry in store().listing()[:1] if is_private() else []:
            yield store().open(entry.key).study
    yield from (sample.study() for sample in SAMPLES.values())
