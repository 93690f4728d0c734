"""The prediction profiler. It is plain JavaScript, which the app and the report both run from the data written here."""

import re
from base64 import b64encode
from functools import cache
from importlib.resources import files

_IMPORT = re.compile(r'from "\./(\w+\.js)";')


@cache
def script(name: str = "profiler.js") -> str:
    """A module, with those that it imports as data URLs, so that it needs no server."""
    return _IMPORT.sub(
        lambda found: f'from "{address(found[1])}";', files(__package__).joinpath(name).read_text("utf-8")
    )


def address(name: str = "profiler.js") -> str:
    return f"data:text/javascript;base64,{b64encode(script(name).encode()).decode()}"


def style() -> str:
    return files(__package__).joinpath("profiler.css").read_text("utf-8")
