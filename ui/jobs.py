"""Long work runs on worker threads, so that it shows progress, can be cancelled and outlives clicks."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from typing import Any, TypeVar
from uuid import uuid4

import streamlit as st

from engine.errors import SvemLabError
from engine.runtime.memory import share_one_heap
from engine.runtime.shelf import Shelf
from engine.runtime.threads import Cancelled, Monitor, monitored
from engine.runtime.turns import Ticket
from engine.stages.warmup import compiling
from engine.study import Study
from engine.workflow import Workflow
from ui.preload import PLOTS, preload
from ui.prepared import prepared
from ui.session import session
from ui.text import literal, say

Result = TypeVar("Result")

PATIENCE = 0.4  # seconds before a progress bar appears
SLOWEST_UPDATE = 1.5  # seconds; each update redraws the page, and a slow browser would fall behind
MOST_RUNNING = 3  # for one tab; beyond that its oldest job is dropped
DRAWING = 0.3  # seconds left to the browser, and to a quick next click, before work ahead begins
_shelf = Shelf(prepared)
share_one_heap()


@dataclass
class Job:
    inputs: tuple[Any, ...]
    monitor: Monitor
    future: Future[Any] = field(default_factory=Future)

    def start(self, work: Callable[[Workflow], Any], flow: Workflow, delay: float = 0.0) -> "Job":
        """The threads of all jobs take turns within the engine's one budget."""

        def run() -> None:
            time.sleep(delay)
            try:
                with monitored(self.monitor):
                    if self.monitor.cancelled:
                        raise Cancelled
                    result = work(flow)
            except BaseException as error:
                self.future.set_exception(error)
            else:
                self.future.set_result(result)

        threading.Thread(target=run, name="svemlab-job", daemon=True).start()
        return self


@dataclass
class Bench:
    """A tab's jobs, and the stages of the study that it has open."""

    key: str | None = None  # of the cache that it has from the shelf
    flow: Workflow = field(default_factory=lambda: Workflow(Study()))
    jobs: dict[str, Job] = field(default_factory=dict)
    ahead: dict[Callable[[Workflow], Any], Job] = field(default_factory=dict)
    released: bool = False
    lock: threading.RLock = field(default_factory=threading.RLock)  # the server's own thread calls `release`

    def follow(self, key: str, study: Study) -> Workflow:
        with self.lock:
            if key != self.key and not self.released:
                for name in list(self.jobs):
                    self.drop(name)
                self._put_away()
                self.key, self.flow = key, Workflow(study, _shelf.borrow(key))
            elif study is not self.flow.study:
                self.drop_ahead()
                self.flow = self.flow.on(study)
            return self.flow

    def start(self, name: str, inputs: tuple[Any, ...], work: Callable[[Workflow], Any], flow: Workflow) -> Job:
        with self.lock:
            if name in self.jobs and self.jobs[name].inputs == inputs:
                return self.jobs[name]
            running = [other for other, job in self.jobs.items() if other != name and not job.future.done()]
            outdated = [other for other, job in self.jobs.items() if job.future.done() and job.inputs[0] != inputs[0]]
            for other in [name, *outdated, *running[: 1 - MOST_RUNNING]]:
                self.drop(other)
            self.jobs[name] = Job(inputs, Monitor(ticket=Ticket())).start(work, flow)
            return self.jobs[name]

    def prepare(self, works: Sequence[Callable[[Workflow], Any]]) -> None:
        with self.lock:
            kept = {work: self.ahead.pop(work) for work in works if work in self.ahead}
            self.drop_ahead()
            for number, work in enumerate(works):
                job = Job((), Monitor(ticket=Ticket(background=True)))
                self.ahead[work] = kept.get(work) or job.start(work, self.flow, DRAWING + 0.01 * number)

    def drop(self, name: str) -> None:
        with self.lock:
            if job := self.jobs.pop(name, None):
                job.monitor.cancelled = True

    def drop_ahead(self) -> None:
        with self.lock:
            while self.ahead:
                self.ahead.popitem()[1].monitor.cancelled = True

    def cancel(self, job: Job) -> None:
        """The job may only be waiting for work that was begun ahead."""
        job.monitor.cancelled = True
        self.drop_ahead()

    def release(self) -> None:
        with self.lock:
            self.released = True
            self._put_away()

    def _put_away(self) -> None:
        self.drop_ahead()
        if self.key:
            _shelf.give_back(self.key, [(job.monitor, job.future) for job in self.jobs.values()])
        self.key, self.flow, self.jobs = None, Workflow(Study()), {}


@st.cache_resource(scope="session", on_release=Bench.release, show_spinner=False)
def _bench() -> Bench:
    """Streamlit releases it as soon as the connection drops."""
    return Bench()


def workflow() -> Workflow:
    """For stages that are instant. Anything else goes through `computed`."""
    state = session()
    return _bench().follow(state.key or st.session_state.setdefault("unsaved study", uuid4().hex), state.study)


def prepare(works: Sequence[Callable[[Workflow], Any]]) -> None:
    """Fill the cache while nothing else needs the processor. Errors are left for a page to find.

    The work is dropped when the study changes, or when a later call no longer lists it.
    """
    workflow()
    _bench().prepare(works)


def computed(name: str, work: Callable[[Workflow], Result], *inputs: Any) -> Result | None:
    """The result of `work` for the study as it is now. None, with a message, if it fails or is cancelled.

    `name` tells jobs apart and is shown while nothing better is known. `inputs` are what else `work` depends on.
    """
    flow, bench, notice = workflow(), _bench(), st.empty()
    job = bench.start(name, (flow.study, *inputs), work, flow)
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
        st.button("Cancel", key=f"cancel:{name}", on_click=_bench().cancel, args=(job,))
        preload(PLOTS)  # the browser has nothing else to do
    pause = 0.1
    while not wait([job.future], pause).done:
        pause = min(pause + 0.2, SLOWEST_UPDATE)
        first_start = " (The solvers are being compiled; that happens once.)" if compiling.is_set() else ""
        bar.progress(min(job.monitor.fraction, 1.0), literal(f"{job.monitor.label or name}…{first_start}"))
    notice.empty()
