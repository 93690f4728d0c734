"""Standard output and standard error."""

import sys


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def warn(message: str) -> None:
    tell(f"Warning: {message}")


def print_bytes(content: bytes) -> None:
    """As bytes, so that the output is UTF-8 whatever the console's code page."""
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(content)
    else:
        sys.stdout.write(content.decode())
    sys.stdout.flush()
