"""One browser tab's state. The study is the truth: widgets show it, and every edit is saved at once."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from engine.errors import InputError
from engine.store.studies import Conflict, NotFound, Saved, Store, StoreError, home
from engine.study import Recipe, Study

Edit = Callable[[Study], Study]

LINK = "study"  # the query parameter that holds a study's key
LOCAL_HOSTS = ["localhost", "127.0.0.1", "::1"]


def is_private() -> bool:
    """Whether only this computer's user can reach the app, and so may see every saved study."""
    return "localhost" in st.get_option("server.allowedHosts")


def store() -> Store:
    return _store(str(home()))


@st.cache_resource(show_spinner=False, max_entries=4)
def _store(folder: str) -> Store:
    return Store(folder)


@dataclass
class Draft:
    """Entries that the study cannot take yet. They stay on screen until they are mended."""

    fields: dict[str, Any]
    error: str


@dataclass
class Session:
    open_study: Study | None = None
    key: str | None = None  # None while the study is in no store
    revision: int = 0
    unsaved: str | None = None  # why the study on screen is not the saved one
    refused: tuple[str, Edit] | None = None  # an edit that lost the race with another tab
    messages: list[tuple[str, str]] = field(default_factory=list)  # (kind, text), shown once
    go_to: str | None = None
    link_seen: str | None = None
    drafts: dict[str, Draft] = field(default_factory=dict)
    recipe: Recipe | None = None  # on the Explore page
    views: dict[str, Any] = field(default_factory=dict)  # what widgets show that is no part of the study

    @property
    def study(self) -> Study:
        assert self.open_study is not None
        return self.open_study

    def begin(self, study: Study, what: str, page: str) -> None:
        """Open a new study. The one that was open stays in the store."""
        self._switch(study, None, 0)
        self._save(study, what)
        self.go_to = page

    def open(self, key: str) -> None:
        try:
            saved = store().open(key)
        except StoreError as error:
            self.tell("error", str(error))
        else:
            self._switch(saved.study, saved.key, saved.revision)

    def close(self) -> None:
        self._switch(None, None, 0)

    def edit(self, what: str, change: Edit) -> None:
        """Apply a change and save it. Raises InputError, and changes nothing, if the study cannot take it."""
        changed = change(self.study)
        if changed == self.study:
            return
        try:
            self._save(changed, what)
        except Conflict:
            self.refused = (what, change)

    def attempt(self, what: str, change: Edit, then: str | None = None) -> bool:
        """`edit` for a button: an error becomes a message."""
        try:
            self.edit(what, change)
        except InputError as error:
            self.tell("error", str(error))
            return False
        self.go_to = then
        return True

    def travel(self, revision: int | None = None) -> None:
        """Undo the last change, or go back to a revision."""
        assert self.key is not None
        try:
            if revision is None:
                saved = store().undo(self.key, self.revision)
            else:
                saved = store().restore(self.key, self.revision, revision)
            self.tell("toast", store().history(self.key)[0].what)
        except StoreError as error:
            self.tell("error", str(error))
        else:
            self._take(saved)
            self.drafts.clear()

    def sync(self) -> None:
        """Follow the link in the address bar, and changes made in other tabs."""
        link = st.query_params.get(LINK)
        if link and link not in (self.key, self.link_seen):
            self.open(link)
        self.link_seen = link or self.link_seen
        if self.key and self.unsaved is None:
            self._catch_up(self.key)
        if self.key and link != self.key:
            st.query_params[LINK] = self.link_seen = self.key
        elif link and not self.key:
            del st.query_params[LINK]

    def save_again(self) -> None:
        """After a failed save. If the stored study has moved on meanwhile, this one is kept beside it."""
        self._save(self.study, "Saved the changes made while saving failed")

    def tell(self, kind: str, message: str) -> None:
        self.messages.append((kind, message))

    def _catch_up(self, key: str) -> None:
        try:
            if store().revision(key) != self.revision:
                self._take(store().open(key))
                self.tell("toast", "This study was changed elsewhere. You now see the newest version.")
        except NotFound:
            self.key, self.unsaved = None, "This study was deleted elsewhere."
        except StoreError as error:
            self.unsaved = str(error)

    def _save(self, study: Study, what: str) -> None:
        try:
            self._take(store().save(self.key, self.revision, study, what) if self.key else store().create(study, what))
        except Conflict:
            if self.unsaved is None:
                raise
            self.key = None
            self.tell("warning", "The saved study was changed elsewhere meanwhile, so yours is kept as a copy.")
            self._save(study, what)
        except StoreError as error:
            self.open_study, self.unsaved = study, str(error)

    def _take(self, saved: Saved) -> None:
        self.open_study, self.key, self.revision, self.unsaved = saved.study, saved.key, saved.revision, None

    def _switch(self, study: Study | None, key: str | None, revision: int) -> None:
        self.open_study, self.key, self.revision = study, key, revision
        self.unsaved = self.refused = self.recipe = None
        self.drafts.clear()
        self.views.clear()


def session() -> Session:
    if "session" not in st.session_state:
        st.session_state["session"] = Session()
    return st.session_state["session"]
