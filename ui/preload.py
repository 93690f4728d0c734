"""Streamlit fetches its plot and grid code on their first use, which takes over a second. This does so beforehand."""

import json
from functools import cache
from pathlib import Path

import streamlit as st

_PARTS = ("PlotlyChart", "DataFrame")
_SCRIPT = """<script>
window.svemlabPreload ||= setTimeout(async () => {
  const entry = document.querySelector('script[type=module][src*="static/js/"]');
  for (const name of entry ? NAMES : []) await import(new URL(name, entry.src).href);
}, 600);
</script>"""


def preload() -> None:
    """The last thing on a page. If Streamlit renames those parts, it does nothing."""
    st.html(_script(), unsafe_allow_javascript=True)


@cache
def _script() -> str:
    folder = Path(st.__file__).parent / "static" / "static" / "js"
    return _SCRIPT.replace("NAMES", json.dumps([path.name for part in _PARTS for path in folder.glob(f"{part}.*.js")]))
