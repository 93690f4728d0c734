"""What `streamlit run app.py` starts. Its settings are in .streamlit/config.toml, and its pages in ui/script.py."""

import streamlit as st
from starlette.middleware import Middleware
from streamlit import config

from ui.guard import Guard
from ui.server import SCRIPT, allowed_hosts, lifespan

if not st.get_option("server.allowedHosts"):
    config.set_option("server.allowedHosts", allowed_hosts(st.get_option("server.address") or "0.0.0.0"))

app = st.App(SCRIPT, lifespan=lifespan(open_browser=False), middleware=[Middleware(Guard)])
