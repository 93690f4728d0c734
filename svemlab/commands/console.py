"""Standard output and standard error, either of which may be full or closed."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

_CLOSED = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


class OutputError(Exception):
    def __init__(self, error: OSError) -> None:
        self.unwanted = error.errno in _CLOSED  # as in `svemlab read runs.csv | head`, which is no failure
        super().__init__(
            "The output was cut short, because the program that was reading it closed the pipe."
            if self.unwanted
            else f"Error: The output is not whole ({error.strerror}). Free some space, or send it elsewhere."
        )


def tell(message: str) -> None:
    """A message that cannot be shown is no reason to stop the work."""
    if sys.stderr is not None:
        try:
            print(message, file=sys.stderr, flush=True)
        except OSError:
            _discard(sys.stderr)


def warn(message: str) -> None:
    tell(f"Warning: {message}")


def print_bytes(content: bytes) -> None:
    """As bytes, so that the output is UTF-8 whatever the console's code page."""
    if sys.stdout is None:
        raise OutputError(OSError(errno.EBADF, "standard output is closed"))
    flush_output()
    with _writing():
        if hasattr(sys.stdout, "buffer"):
            rest = memoryview(content)
            while rest:  # an unbuffered stream takes what fits, and fails only at the next write
                rest = rest[sys.stdout.buffer.write(rest) :]
        else:
            sys.stdout.write(content.decode())
    flush_output()


def flush_output() -> None:
    if sys.stdout is not None:
        with _writing():
            sys.stdout.flush()


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        _discard(sys.stdout)
        raise OutputError(error) from None


def _discard(stream: TextIO) -> None:
    """Python flushes both streams as it exits, and would complain of the same failure."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
