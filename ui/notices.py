"""What is said above every page: messages, and anything that keeps work from being saved, each with its way out."""

import streamlit as st

from engine.store.studies import Damaged, Deleted, Loss, StoreError
from ui.actions import action
from ui.downloads import study_download
from ui.session import Session, account, is_private, store
from ui.text import say


def notices(state: Session) -> None:
    """A message outlasts the runs of the script that its reader did not ask for, which can come at any moment."""
    while state.messages:
        if state.messages[0][0] == "toast":
            say(*state.messages[0])
        elif state.messages[0] not in state.said:
            state.said.append(state.messages[0])
        del state.messages[0]
    for message in state.said:
        say(*message)
    try:
        loss = store().loss()
    except StoreError:  # said where the store is needed
        loss = None
    if loss:
        _damaged(state, loss)
    elif isinstance(state.unsaved, Deleted):
        say("warning", str(state.unsaved))
        action("Restore it", state.save_again, type="primary")
    elif state.unsaved:
        say("warning", f"Your work is not being saved. {state.unsaved}\nDownload the study file to keep it.")
        action("Try to save again", state.save_again)
    elif state.awaited:
        key, error = state.awaited
        say("warning", str(error))
        if not isinstance(error, Damaged):
            action("Restore it", lambda: store().undelete(key), type="primary")
    elif trouble := store().backup_trouble:
        say("warning", f"Backups are not being made. {trouble}")
    for position, study in enumerate(state.left_unsaved):
        say("warning", f"“{study.name}”, which was open before, is not saved yet. Download it before closing this tab.")
        study_download(study, f"study:left:{position}")
    if state.refused:
        _refused(state, state.refused.what)


def _damaged(state: Session, loss: Loss) -> None:
    lines = [f"Nothing can be saved: {loss.problem if is_private() else 'the store of studies is damaged.'}"]
    lines.append(account(loss))
    if state.open_study is not None:
        lines.append("The study that is open here is safe, and will be saved as you see it.")
    if not loss.gone:
        lines.append("The damaged file will be kept.")
    say("warning", "\n".join(lines))
    label = "Restore the backup" if loss.backed_up_at else "Rescue them" if loss.studies else "Begin an empty store"
    action(label, state.recover, "recover", type="primary")


def _refused(state: Session, what: str) -> None:
    sentence = f"This study was changed in another tab, so your last change was not made: {what}"
    if not state.can_insist():
        say("warning", f"{sentence}\nIts columns have changed. Make your change again if you still want it.")
        action("All right", lambda: state.settle(insist=False))
        return
    say("warning", sentence)
    with st.container(horizontal=True):
        action("Make my change anyway", lambda: state.settle(insist=True))
        action("Keep the other tab's version", lambda: state.settle(insist=False))
