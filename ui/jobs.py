"""Long work runs on worker threads, so that it shows progress, can be cancelled and outlives clicks."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from functools import partial
from queue import SimpleQueue
from typing import Any, TypeVar
from uuid import uuid4

import streamlit as st

from engine.errors import SvemLabError
from engine.runtime.study_caches import StudyCaches
from engine.runtime.threads import Cancelled, Monitor, monitored
from engine.stages.warmup import compiling
from engine.study import Study
from engine.workflow import Workflow
from ui.actions import action
from ui.session import session
from ui.text import literal, say

Result = TypeVar("Result")

PATIENCE = 0.4  # seconds before a progress bar appears
SLOWEST_UPDATE = 1.5  # seconds; each update redraws the page, and a slow browser would fall behind
MOST_RUNNING = 3  # for one tab; beyond that its oldest job is dropped
_caches = StudyCaches()
_backlog: SimpleQueue["Job"] = SimpleQueue()  # work ahead, of all tabs


@dataclass
class Job:
    """`work` on one state of a study. `inputs` are all that its result depends on."""

    inputs: tuple[Any, ...]
    work: Callable[[], Any]
    monitor: Monitor = field(default_factory=Monitor)
    future: Future[Any] = field(default_factory=Future)

    def perform(self) -> None:
        try:
            if self.monitor.cancelled:
                raise Cancelled
            with monitored(self.monitor):
                result = self.work()
        except BaseException as error:
            self.future.set_exception(error)
        else:
            self.future.set_result(result)


def _work_ahead() -> None:
    """The one background worker. Its thread is a daemon, so that stopping the server does not wait for it."""
    while True:
        _backlog.get().perform()


threading.Thread(target=_work_ahead, name="svemlab-ahead", daemon=True).start()


@dataclass
class TabJobs:
    """A tab's jobs, and the stages of the study that it has open."""

    key: str | None = None  # of the cache that it has borrowed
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
                self.key, self.flow = key, Workflow(study, _caches.borrow(key))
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
            job = self.jobs[name] = Job(inputs, partial(work, flow))
            threading.Thread(target=job.perform, name="svemlab-job", daemon=True).start()
            return job

    def prepare(self, works: Sequence[Callable[[Workflow], Any]]) -> None:
        with self.lock:
            kept = {work: self.ahead.pop(work) for work in works if work in self.ahead}
            self.drop_ahead()
            self.ahead = kept
            for work in works:
                if work not in kept:
                    self.ahead[work] = Job((), partial(work, self.flow), Monitor(jobs=1))
                    _backlog.put(self.ahead[work])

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
            _caches.give_back(self.key, [(job.monitor, job.future) for job in self.jobs.values()])
        self.key, self.flow, self.jobs = None, Workflow(Study()), {}


@st.cache_resource(scope="session", on_release=TabJobs.release, show_spinner=False)
def _tab_jobs() -> TabJobs:
    """Streamlit releases it as soon as the connection drops."""
    return TabJobs()


def workflow() -> Workflow:
    """For stages that are instant. Anything else goes through `computed`."""
    state = session()
    return _tab_jobs().follow(state.key or st.session_state.setdefault("unsaved study", uuid4().hex), state.study)


def prepare(works: Sequence[Callable[[Workflow], Any]]) -> None:
    """Fill the cache in the background, on one thread for all tabs. Errors are left for a page to find.

    The work is dropped when the study changes, or when a later call no longer lists it.
    """
    workflow()
    _tab_jobs().prepare(works)


def computed(name: str, work: Callable[[Workflow], Result], *inputs: Any) -> Result | None:
    """The result of `work` for the study as it is now. None, with a message, if it fails or is cancelled.

    `name` tells jobs apart and is shown while nothing better is known. `inputs` are what else `work` depends on.
    """
    flow, jobs, notice = workflow(), _tab_jobs(), st.empty()
    job = jobs.start(name, (flow.study, *inputs), work, flow)
    if not wait([job.future], PATIENCE).done and not job.monitor.cancelled:
        _show_progress(name, job, notice)
    try:
        if job.monitor.cancelled:
            raise Cancelled
        return job.future.result()
    except Cancelled:
        with notice.container(horizontal=True, vertical_alignment="center"):
            st.markdown("Cancelled. Nothing was lost.", width="content")
            action("Start again", partial(jobs.drop, name), f"again:{name}")
    except SvemLabError as error:
        with notice:
            say("error", str(error))
    return None


def _show_progress(name: str, job: Job, notice: Any) -> None:
    """A click ends this loop by rerunning the script; the job goes on, and the next run finds it."""
    with notice.container(horizontal=True, vertical_alignment="center", key=f"working:{name}"):
        bar = st.progress(0.0, name)
        action("Cancel", partial(_tab_jobs().cancel, job), f"cancel:{name}")
    pause = 0.1
    while not wait([job.future], pause).done:
        pause = min(pause + 0.2, SLOWEST_UPDATE)
        first_start = " (The solvers are being compiled; that happens once.)" if compiling.is_set() else ""
        bar.progress(min(job.monitor.fraction, 1.0), literal(f"{job.monitor.label or name}…{first_start}"))
    notice.empty()
