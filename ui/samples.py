"""The samples are the same for everyone, so a server works out their summaries once, while Start is being read."""

from engine.report.summary import summary
from engine.runtime.cache import Cache
from engine.runtime.threads import Monitor, monitored
from engine.runtime.turns import Ticket
from engine.workflow import Workflow
from sample_data import SAMPLES

prepared = Cache()


def prepare_samples() -> None:
    for sample in SAMPLES.values():
        with monitored(Monitor(ticket=Ticket(background=True))):
            summary(Workflow(sample.study(), prepared))
