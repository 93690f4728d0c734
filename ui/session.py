"""One browser tab's state. The study is the truth: widgets show it, and every edit is saved at once."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from ipaddress import ip_address
from typing import Any
from uuid import uuid4

import streamlit as st

from engine.errors import InputError
from engine.store.studies import Conflict, Damaged, Deleted, Loss, NotFound, Saved, Store, StoreError, home
from engine.study import Recipe, Study
from ui.text import when

Edit = Callable[[Study], Study]

LINK = "study"  # the query parameter that holds a study's key
SUMMARY = "Summary"  # the page that is no step
OUTDATED = "The study's columns changed after this page was drawn, so that change was not made. Make it again."


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def is_private() -> bool:
    """Whether only this computer's user can reach the app, and so may see every saved study."""
    hosts = st.get_option("server.allowedHosts")
    return bool(hosts) and all(map(is_loopback, [st.get_option("server.address") or "", *hosts]))


def store() -> Store:
    return _store(home())


_store = lru_cache(4)(Store)


def layout(study: Study) -> tuple[Any, ...]:
    """What an edit or a recipe refers to by name or place. It means nothing in a study of another layout."""
    return (
        study.all_columns,
        [(it.name, it.kind, it.block, it.levels) for it in study.factors],
        [(it.name, it.family, it.computed) for it in study.responses],
        [it.components for it in study.mixtures],
    )


@dataclass
class Draft:
    """Entries that the study cannot take yet. They stay on screen until they are mended."""

    fields: dict[str, Any]
    error: str


@dataclass(frozen=True)
class Refused:
    """An edit that lost the race with another tab."""

    what: str
    change: Edit
    layout: tuple[Any, ...]  # of the study that it was made for


@dataclass(frozen=True)
class Click:
    """A button as it was drawn when it was clicked."""

    label: str
    act: Callable[[], object] | None  # None: it is carried out only where the button is drawn
    entries: int
    generation: int
    final: bool


@dataclass
class Inbox:
    """What the user has done, on its way to being carried out. See `ui.actions`."""

    name: str = field(default_factory=lambda: uuid4().hex)  # by it the browser notices that the tab has begun afresh
    entries: int = 0  # how many values have been entered so far
    typing: bool = False  # whether the last thing that happened is an entry, not a click or another tab's change
    refusal: str = ""  # why the last of them is not in use, until the user has been stopped for it once
    clicks: dict[str, Click] = field(default_factory=dict)  # by the button's key
    marks: dict[str, str] = field(default_factory=dict)  # by the button's key, what the browser knows it by
    buttons: dict[str, dict[str, Click]] = field(default_factory=dict)  # by mark, what its click adds to `clicks`
    heard: dict[str, int] = field(default_factory=dict)  # by mark, when the browser says that it was last clicked
    warned: int = 0  # when the browser last had a warning of its own
    widgets: dict[str, Callable[[], None]] = field(default_factory=dict)  # by key, what takes a widget's entry
    renewed: dict[str, str] = field(default_factory=dict)  # by name, the key of a widget that was replaced


@dataclass
class Session:
    open_study: Study | None = None
    saved: Saved | None = None  # the revision that the open study is, or builds on
    unsaved: StoreError | None = None  # why the study on screen is not in the store
    awaited: tuple[str, StoreError] | None = None  # a key that opens once its study, or the store, is restored
    left_unsaved: list[Study] = field(default_factory=list)  # open before, and saved as soon as that works
    refused: Refused | None = None
    generation: int = 0  # goes up when the layout changes other than by an edit made here
    messages: list[tuple[str, str]] = field(default_factory=list)  # (kind, text), not shown yet
    said: list[tuple[str, str]] = field(default_factory=list)  # on screen until the next entry, click, tab or page
    page: str = ""  # the title of the one that was drawn last
    go_to: str | None = None
    link_seen: str | None = None
    known: set[str] = field(default_factory=set)  # keys that this tab has held, and so may show on a team's server
    drafts: dict[str, Draft] = field(default_factory=dict)
    recipe: Recipe | None = None  # on the Explore page
    views: dict[str, Any] = field(default_factory=dict)  # what widgets show that is no part of the study
    inbox: Inbox = field(default_factory=Inbox)
    files: list[dict[str, str]] = field(default_factory=list)  # on their way to the browser

    @property
    def study(self) -> Study:
        assert self.open_study is not None
        return self.open_study

    @property
    def key(self) -> str | None:
        """None while the study is in no store."""
        return self.saved.key if self.saved else None

    def begin(self, study: Study, what: str, page: str) -> None:
        """Open a new study. The one that was open stays in the store."""
        self._switch(study, None)
        self._save(study, what)
        self.go_to = page

    def open(self, key: str) -> None:
        try:
            saved = store().open(key)
        except (Damaged, Deleted) as error:
            self.awaited = key, error
        except StoreError as error:
            self.awaited = None
            self.tell("error", str(error))
        else:
            self._switch(saved.study, saved)

    def close(self) -> None:
        self._switch(None, None)

    def edit(self, what: str, change: Edit) -> None:
        """Apply a change and save it. Raises InputError, and changes nothing, if the study cannot take it."""
        changed = change(self.study)
        if changed == self.study:
            return
        try:
            self._save(changed, what)
        except Conflict:
            self.refused = Refused(what, change, layout(self.study))

    def attempt(self, what: str, change: Edit, then: str | None = None) -> bool:
        """`edit` for a button: an error becomes a message."""
        try:
            self.edit(what, change)
        except InputError as error:
            self.tell("error", str(error))
            return False
        self.go_to = then
        return True

    def can_insist(self) -> bool:
        return self.refused is not None and self.refused.layout == layout(self.study)

    def settle(self, insist: bool) -> None:
        """Make the refused edit on the newest study, or let it go."""
        refused, possible, self.refused = self.refused, self.can_insist(), None
        if refused and insist and possible:
            self.attempt(refused.what, refused.change)
        elif refused and insist:
            self.tell("error", OUTDATED)

    def can_undo(self) -> bool:
        try:
            return self.saved is not None and self.unsaved is None and store().can_undo(self.saved.key)
        except StoreError:
            return False

    def travel(self, revision: int | None = None) -> None:
        """Undo the last change, or go back to a revision."""
        if self.saved is None or self.unsaved:
            self.tell("error", "Save the study first: going back would lose the changes that are not saved.")
            return
        key, base = self.saved.key, self.saved.revision
        try:
            if not store().holds(self.saved):
                raise StoreError("The saved history has changed, so nothing was undone. Look at the study again.")
            self._take(store().undo(key, base) if revision is None else store().restore(key, base, revision))
            self.drafts.clear()
            self.tell("toast", store().history(key)[0].what)
        except StoreError as error:
            self.tell("error", str(error))

    def sync(self) -> None:
        """Follow the link in the address bar, and changes made in other tabs."""
        link = st.query_params.get(LINK)
        if link and link not in (self.key, self.link_seen):
            self.open(link)
        self.link_seen = link or self.link_seen
        self.catch_up()
        self.known.update(filter(None, [self.key]))
        if key := self.key or (self.awaited[0] if self.awaited else None):
            if link != key:
                st.query_params[LINK] = self.link_seen = key
        elif link:
            del st.query_params[LINK]

    def catch_up(self) -> None:
        """Take the newest revision, unless this tab has work that the store lacks."""
        with suppress(StoreError):
            while self.left_unsaved and store().loss() is None:
                saved = store().create(self.left_unsaved[0], "Saved what was open in a tab")
                self.known.add(saved.key)
                self.tell("toast", f"{self.left_unsaved.pop(0).name} is saved now, and listed on the Start page.")
        if self.awaited:
            self.open(self.awaited[0])
        if self.open_study is None:
            return
        try:
            if self.saved is None or self.saved.study is not self.study:
                if isinstance(self.unsaved, Damaged) and store().loss() is None:
                    self.save_again()
                return
            newest, self.unsaved = store().revision(self.saved.key), None
            if not store().holds(self.saved):
                self.save_again()
            elif newest != self.saved.revision:
                self._take(store().open(self.saved.key))
                self.tell("toast", "This study was changed elsewhere. You now see the newest version.")
        except Deleted as error:
            self.unsaved = error
        except NotFound:
            self.unsaved = NotFound("This study is no longer among the saved ones.")
        except StoreError as error:
            self.unsaved = error

    def save_again(self) -> None:
        """After a failed save. If the stored study has moved on meanwhile, this one is kept beside it."""
        if self.open_study is not None:
            with suppress(Conflict):  # it is saved after all, and the tab is merely behind
                self._save(self.study, "Saved what was open in a tab")

    def recover(self) -> None:
        """Mend a damaged store. The open study is saved into it."""
        try:
            kept = store().recover()
        except StoreError as error:
            self.tell("error", str(error))
            return
        place = f" The damaged file is kept beside it, as {kept.name}." if kept else ""
        self.tell("success", f"The store of studies works again.{place}")
        self.catch_up()
        if self.unsaved:
            self.save_again()

    def tell(self, kind: str, message: str) -> None:
        self.messages.append((kind, message))

    def _save(self, study: Study, what: str) -> None:
        """Raises Conflict if nothing but this change would be lost by following the store."""
        try:
            saved = self._write(study, what)
        except Conflict:
            if self._is_stored():
                raise
            self.saved = None
            self.tell("warning", "The saved study was changed elsewhere meanwhile, so yours is kept as a copy.")
            self._save(study, what)
        except StoreError as error:
            self.open_study, self.unsaved = study, error
        else:
            self.open_study, self.saved, self.unsaved = study, saved, None

    def _is_stored(self) -> bool:
        try:
            return self.saved is not None and self.saved.study is self.study and store().holds(self.saved)
        except StoreError:
            return False

    def _write(self, study: Study, what: str) -> Saved:
        """What stands in the way is cleared if that can harm nothing: a store that is gone, or a deletion."""
        studies, base = store(), self.saved
        if (loss := studies.loss()) and loss.gone:
            studies.recover()
            self.tell("warning", f"The store of studies was missing, so it was restored. {account(loss)}")
        if base is None:
            return studies.create(study, what)
        if any(entry.key == base.key for entry in studies.deleted()):
            studies.undelete(base.key)
            self.tell("toast", "This study had been deleted. It is restored.")
        if studies.holds(base):
            return studies.save(base.key, base.revision, study, what)
        return studies.put_back(base, study, what)

    def _take(self, saved: Saved) -> None:
        """A revision that was not made by an edit here."""
        if layout(saved.study) != layout(self.study):
            self._forget_layout()
        self.open_study, self.saved, self.unsaved = saved.study, saved, None
        self.inbox.typing = False

    def _switch(self, study: Study | None, saved: Saved | None) -> None:
        if self.unsaved and not self._is_stored():
            self.left_unsaved.append(self.study)
        self.open_study, self.saved = study, saved
        self.unsaved = self.refused = self.awaited = None
        self._forget_layout()
        self.views.clear()

    def _forget_layout(self) -> None:
        self.generation += 1
        self.recipe = None
        self.drafts.clear()


def opening_page(study: Study) -> str:
    """Where a saved study, or a study file, opens."""
    return SUMMARY if any(map(study.has_result, study.runs)) else "Rounds" if study.runs else "Factors"


def account(loss: Loss) -> str:
    return loss.account(when, names=is_private())


def session() -> Session:
    if "session" not in st.session_state:
        st.session_state["session"] = Session()
    return st.session_state["session"]
