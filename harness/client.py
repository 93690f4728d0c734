"""A user without a browser: speaks to a server's own socket as the page would, and draws nothing."""

import time

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.TextInput_pb2 import TextInput
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.sync.client import connect

PATIENCE = 600  # seconds for one page


class Client:
    def __init__(self, server):
        self.server, self.query, self.page, self.pages, self.elements = server, "", "", {}, {}

    def __enter__(self):
        """Connects as a new session, on the page and the study that it last had open."""
        self._connection = connect(
            f"ws://127.0.0.1:{self.server.port}/_stcore/stream",
            subprotocols=["streamlit"],
            origin=self.server.url,
            proxy=None,
            max_size=None,
            open_timeout=PATIENCE,
            ping_interval=None,
        )
        self._socket = self._connection.__enter__()
        self._run()
        return self

    def __exit__(self, *details):
        self._connection.__exit__(*details)

    @property
    def text(self):
        """All that the page was sent, but for plots."""
        return "".join(str(it) for it in self.elements.values() if not it.HasField("plotly_chart"))

    def go(self, title):
        self.page = self.pages[title]
        self._run()

    def press(self, label):
        self._run(WidgetState(id=self._widget(label, "button").id, trigger_value=True))

    def type(self, label, number):
        box = self._widget(label, "number_input", "text_input")
        value = {"string_value": str(number)} if isinstance(box, TextInput) else {"double_value": number}
        self._run(WidgetState(id=box.id, **value))

    def _widget(self, label, *kinds):
        found = [getattr(it, kind) for _, it in sorted(self.elements.items()) for kind in kinds if it.HasField(kind)]
        named = [it for it in found if it.label.replace("\u2060", "").endswith(label)]
        assert named, f"No {label} among {[it.label for it in found]}"
        return named[0]

    def _run(self, *changed):
        request, deadline = BackMsg(), time.monotonic() + PATIENCE
        request.rerun_script.query_string, request.rerun_script.page_script_hash = self.query, self.page
        request.rerun_script.widget_states.widgets.extend(changed)
        self._socket.send(request.SerializeToString())
        while True:
            message = ForwardMsg.FromString(self._socket.recv(max(deadline - time.monotonic(), 0)))
            match message.WhichOneof("type"):
                case "new_session":
                    self.elements = {}
                case "navigation":
                    self.page = message.navigation.page_script_hash
                    self.pages = {it.page_name: it.page_script_hash for it in message.navigation.app_pages}
                case "page_info_changed":
                    self.query = message.page_info_changed.query_string
                case "delta":
                    assert "mishap" not in message.delta.add_block.id, "The page shows an error."
                    assert not message.delta.new_element.HasField("exception"), "The page shows an exception."
                    self.elements[tuple(message.metadata.delta_path)] = message.delta.new_element
                case "script_finished" if message.script_finished == message.FINISHED_SUCCESSFULLY:
                    return
