"""Where compiled kernels are kept."""

import os
from pathlib import Path

from platformdirs import user_cache_path

SUFFIX = ".nbc"


def code_folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("svemlab"))
