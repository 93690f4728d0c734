"""Long work runs on worker threads, so that it shows progress, can be cancelled and outlives clicks."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from engine.errors import SvemLabError
from engine.runtime.threads import Cancelled, Monitor, monitored
from engine.stages.warmup import compiling
from engine.study import Study
from engine.workflow import Workflow
from ui.session import session
from ui.text import literal, say

Result = TypeVar("Result")

PATIENCE = 0.4  # seconds before a progress bar appears
SLOWEST_UPDATE = 1.5  # seconds; each update redraws the page, and a slow browser would fall behind
MOST_RUNNING = 3  # for one tab; beyond that its oldest job is dropped
# These threads only direct jobs. The arithmetic takes turns on the engine's pool, which has one thread a core.
_directors = ThreadPoolExecutor(48, thread_name_prefix="svemlab-job")


@dataclass
class Job:
    inputs: tuple[Any, ...]
    monitor: Monitor
    future: Future[Any]


@dataclass
class Bench:
    """A tab's cached stages and its jobs. Both go when the tab does."""

    flow: Workflow = field(default_factory=lambda: Workflow(Study()))
    jobs: dict[str, Job] = field(default_factory=dict)

    def start(self, name: str, inputs: tuple[Any, ...], work: Callable[[Workflow], Any]) -> Job:
        if name in self.jobs and self.jobs[name].inputs == inputs:
            return self.jobs[name]
        running = [other for other, job in self.jobs.items() if other != name and not job.future.done()]
        outdated = [other for other, job in self.jobs.items() if job.future.done() and job.inputs[0] != inputs[0]]
        for other in [name, *outdated, *running[: 1 - MOST_RUNNING]]:
            self.drop(other)
        monitor, flow = Monitor(), self.flow

        def run() -> Any:
            with monitored(monitor):
                return work(flow)

        self.jobs[name] = Job(inputs, monitor, _directors.submit(run))
        return self.jobs[name]

    def drop(self, name: str) -> None:
        if job := self.jobs.pop(name, None):
            job.monitor.cancelled = True

    def release(self) -> None:
        for name in list(self.jobs):
            self.drop(name)
        self.flow = Workflow(Study())


@st.cache_resource(scope="session", on_release=Bench.release, show_spinner=False)
def _bench() -> Bench:
    return Bench()


def workflow() -> Workflow:
    """For stages that are instant. Anything else goes through `computed`."""
    bench = _bench()
    if bench.flow.study is not session().study:
        bench.flow = bench.flow.on(session().study)
    return bench.flow


def computed(name: str, work: Callable[[Workflow], Result], *inputs: Any) -> Result | None:
    """The result of `work` for the study as it is now. None, with a message, if it fails or is cancelled.

    `name` tells jobs apart and is shown while nothing better is known. `inputs` are what else `work` depends on.
    """
    bench, notice = _bench(), st.empty()
    job = bench.start(name, (workflow().study, *inputs), work)
    if not wait([job.future], PATIENCE).done and not job.monitor.cancelled:
        _show_progress(name, job, notice)
    try:
        if job.monitor.cancelled:
            raise Cancelled
        return job.future.result()
    except Cancelled:
        with notice.container(horizontal=True, vertical_alignment="center"):
            st.markdown("Cancelled. Nothing was lost.", width="content")
            st.button("Start again", key=f"again:{name}", on_click=bench.drop, args=(name,))
    except SvemLabError as error:
        with notice:
            say("error", str(error))
    return None


def _show_progress(name: str, job: Job, notice: Any) -> None:
    """A click ends this loop by rerunning the script; the job goes on, and the next run finds it."""
    with notice.container(horizontal=True, vertical_alignment="center", key=f"working:{name}"):
        bar = st.progress(0.0, name)
        st.button("Cancel", key=f"cancel:{name}", on_click=setattr, args=(job.monitor, "cancelled", True))
    pause = 0.1
    while not wait([job.future], pause).done:
        pause = min(pause + 0.2, SLOWEST_UPDATE)
        first_start = " (The solvers are being compiled; that happens once.)" if compiling.is_set() else ""
        bar.progress(min(job.monitor.fraction, 1.0), literal(f"{job.monitor.label or name}…{first_start}"))
    notice.empty()
