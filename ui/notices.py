"""What is said above every page: messages, and anything that keeps work from being saved, each with its way out."""

from collections.abc import Callable

import streamlit as st

from engine.errors import SvemLabError
from engine.store.studies import Damaged, Deleted, Loss, StoreError
from ui.downloads import study_download
from ui.session import Session, account, is_private, session, store
from ui.text import say


def notices(state: Session) -> None:
    while state.messages:
        say(*state.messages.pop(0))
    try:
        loss = store().loss()
    except StoreError:  # said where the store is needed
        loss = None
    if loss:
        _damaged(state, loss)
    elif isinstance(state.unsaved, Deleted):
        say("warning", str(state.unsaved))
        st.button("Restore it", on_click=state.save_again, type="primary")
    elif state.unsaved:
        say("warning", f"Your work is not being saved. {state.unsaved}\nDownload the study file to keep it.")
        st.button("Try to save again", on_click=state.save_again)
    elif state.awaited:
        key, error = state.awaited
        say("warning", str(error))
        if not isinstance(error, Damaged):
            st.button("Restore it", on_click=guarded, args=(lambda: store().undelete(key),), type="primary")
    elif trouble := store().backup_trouble:
        say("warning", f"Backups are not being made. {trouble}")
    for position, study in enumerate(state.left_unsaved):
        say("warning", f"“{study.name}”, which was open before, is not saved yet. Download it before closing this tab.")
        study_download(study, f"study:left:{position}")
    if state.refused:
        _refused(state, state.refused.what)


def guarded(action: Callable[[], object]) -> None:
    """For a callback: an error becomes a message."""
    try:
        action()
    except SvemLabError as error:
        session().tell("error", str(error))


def _damaged(state: Session, loss: Loss) -> None:
    lines = [f"Nothing can be saved: {loss.problem if is_private() else 'the store of studies is damaged.'}"]
    lines.append(account(loss))
    if state.open_study is not None:
        lines.append("The study that is open here is safe, and will be saved as you see it.")
    if not loss.gone:
        lines.append("The damaged file will be kept.")
    say("warning", "\n".join(lines))
    label = "Restore the backup" if loss.backed_up_at else "Rescue them" if loss.studies else "Begin an empty store"
    st.button(label, key="recover", on_click=state.recover, type="primary")


def _refused(state: Session, what: str) -> None:
    sentence = f"This study was changed in another tab, so your last change was not made: {what}"
    if not state.can_insist():
        say("warning", f"{sentence}\nIts columns have changed. Make your change again if you still want it.")
        st.button("All right", on_click=state.settle, args=(False,))
        return
    say("warning", sentence)
    with st.container(horizontal=True):
        st.button("Make my change anyway", on_click=state.settle, args=(True,))
        st.button("Keep the other tab's version", on_click=state.settle, args=(False,))
