"""A real server on loopback and a real Chromium, driven as a user would."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

APP = Path(__file__).parent.with_name("app.py")
PATIENCE = 180_000  # milliseconds; a first fit waits for the compiler
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
NO_OTHER_HOST = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
IDLE = """() => {
  const app = document.querySelector('[data-testid=stApp]');
  const idle = app?.dataset.testScriptState === 'notRunning' && app.dataset.testConnectionState === 'CONNECTED'
    && document.querySelector('h1') && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]');
  window.idleSince = idle ? window.idleSince || Date.now() : 0;
  return idle && Date.now() - window.idleSince > 200;
}"""


def chromium_path():
    names = ["chromium", "chromium-browser", "google-chrome", "chrome"]
    return os.environ.get("SVEMLAB_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def launch(playwright, **options):
    """A browser window, whose tabs share its cache."""
    browser = playwright.chromium.launch(executable_path=chromium_path(), args=[*QUIET, NO_OTHER_HOST, "--disable-gpu"])
    return browser.new_context(**{"viewport": {"width": 1366, "height": 850}, "reduced_motion": "reduce"} | options)


class Server:
    def __init__(self, home, *flags, command=(sys.executable, "-m", "svemlab"), environment=None):
        """Without a command, it is started by `streamlit run app.py`."""
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.home, self.url = home, f"http://127.0.0.1:{self.port}"
        if command:
            self.command = [*command, "app", "--port", str(self.port), "--no-browser", *flags]
        else:
            self.command = [sys.executable, "-m", "streamlit", "run", APP, "--server.port", str(self.port), *flags]
        self.environment = environment
        self.log = home.with_name(f"{home.name}-server.log")

    def start(self):
        with self.log.open("ab") as log:
            environment = {**(self.environment or os.environ), "SVEMLAB_HOME": str(self.home)}
            self.process = subprocess.Popen(self.command, env=environment, stdout=log, stderr=log, cwd=self.home.parent)
        for _ in range(600):
            assert self.process.poll() is None, self.log.read_text()
            try:
                self.get("/_stcore/health")
                return self
            except OSError:
                time.sleep(0.1)
        raise TimeoutError("The server did not start.")

    def stop(self):
        self.process.kill()
        self.process.wait()

    def get(self, path, **headers):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=30)
        connection.request("GET", path, headers=headers)
        return connection.getresponse()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()


class Tab:
    def __init__(self, browser, url):
        self.page = browser.new_page()
        self.page.set_default_timeout(30_000)
        self.outside = []
        self.page.on("request", self._note_request)
        self.page.on("console", self._note_refusal)
        self.page.on("websocket", self._listen)
        self.asked = self.begun = self.answered = 0  # runs of the app's script
        with self.rerun():
            self.page.goto(url)

    def _listen(self, socket):
        def sent(frame):
            self.asked += BackMsg.FromString(frame).HasField("rerun_script")

        def received(frame):
            message = ForwardMsg.FromString(frame)
            if message.HasField("new_session"):
                self.begun = self.asked
            elif message.HasField("script_finished") and message.script_finished == message.FINISHED_SUCCESSFULLY:
                self.answered = self.begun

        socket.on("framesent", sent)
        socket.on("framereceived", received)

    def _wait_until(self, done):
        start = time.monotonic()
        while not done():
            waited = 1000 * (time.monotonic() - start)
            assert waited < PATIENCE, f"{self.page.url} did not answer"
            self.page.wait_for_timeout(30 + waited / 20)  # asking often takes the cores from the server

    @contextmanager
    def answered_by_the_server(self):
        before = self.asked
        yield
        self._wait_until(lambda: self.answered == self.asked > before)

    @contextmanager
    def rerun(self):
        """For an action whose effect reaches the server only after a delay."""
        with self.answered_by_the_server():
            yield
        self.settle()

    def _note_request(self, request):
        if urlsplit(request.url).hostname not in ("127.0.0.1", None):
            self.outside.append(request.url)

    def _note_refusal(self, message):
        if "Content Security Policy" in message.text:
            self.outside.append(message.text)

    def settle(self):
        """Wait until the server has answered all that was asked, and the page has drawn it."""
        while True:
            self._wait_until(lambda: self.answered == self.asked)
            before = self.asked
            self.page.evaluate("window.idleSince = 0")
            self.page.wait_for_function(IDLE, polling=50, timeout=PATIENCE)
            if self.asked == before:
                break
        errors = self.page.locator("[data-testid=stException], .st-key-mishap")
        assert not errors.count(), f"{self.page.url} shows an exception"

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text().replace("\u2060", "")

    def go(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title, visible=True).first.click()
        expect(self.page.locator("h1").first).to_have_text("SVEM Lab" if title == "Start" else title, timeout=PATIENCE)
        self.settle()

    def button(self, name, role="button", within=None):
        return (within or self.page).get_by_role(role, name=re.compile(rf"(^|\s){re.escape(name)}$")).first

    def press(self, name, role="button", within=None):
        self.button(name, role, within).click()
        self.settle()

    def tick(self, label):
        """A checkbox, a toggle, a radio button or an expander."""
        self.page.get_by_text(label).filter(visible=True).first.click()
        self.settle()

    def field(self, label, within=None):
        return (within or self.page).get_by_label(label, exact=True).filter(visible=True).first

    def type(self, label, text, within=None):
        self.field(label, within).fill(text)
        with self.rerun():
            self.field(label, within).press("Enter")

    def fill(self, entries):
        """As fast as the keys go: no entry waits for the answer to the one before."""
        with self.rerun():
            for label, text in entries.items():
                self.field(label).fill(str(text))
                self.field(label).press("Tab")

    def key_in(self, entries):
        """Leaves the cursor in the last box, whose entry nothing has sent yet."""
        for label, text in entries.items():
            self.field(label).fill(str(text))

    def key_in_cell(self, text, row=0):
        """The same for the first editable column of the page's grid, which is drawn on a canvas."""
        self.page.get_by_test_id("stDataFrame").first.dblclick(position={"x": 100, "y": 50 + 33 * row}, delay=60)
        self.page.locator("#portal textarea, #portal input").fill(text)

    def choose(self, label, option, within=None, close=True):
        """Without `close`, for a single choice that Escape would clear, or whose popover it would shut."""
        box = self.button(label, "combobox", within)
        box.scroll_into_view_if_needed()
        self.settle()  # a scroll that is still under way would shut the list
        box.click()
        box.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        if close:
            self.page.keyboard.press("Escape")
        self.settle()

    def enter_cells(self, *texts):
        for row, text in enumerate(texts):
            self.key_in_cell(text, row)
            with self.rerun():
                self.page.keyboard.press("Enter")

    def part(self, key):
        return self.page.locator(f".st-key-{key}")

    def upload(self, path):
        with self.rerun():
            self.page.locator("input[type=file]").first.set_input_files(path)

    def download(self, name, folder):
        with self.page.expect_download(timeout=PATIENCE) as caught:
            self.button(name).click()
        path = folder / caught.value.suggested_filename
        caught.value.save_as(path)
        return path

    def rows(self, table=0):
        rows = self.page.locator(".sheet").filter(visible=True).nth(table).locator("tbody")
        return [row.locator("td").all_inner_texts() for row in rows.all()]

    def close(self):
        self.page.close()
