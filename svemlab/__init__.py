"""SVEM Lab. The public Python interface is what `svemlab.engine` exports."""

from importlib import import_module
from pathlib import Path

_HERE = Path(__file__).resolve().parent
# The folder that holds engine, pages, ui and sample_data: this one in an install, the one above it in a clone.
_HOME = _HERE if (_HERE / "engine" / "__init__.py").is_file() else _HERE.parent
if _HOME != _HERE:
    __path__.append(str(_HOME))

__version__: str = import_module(".engine.version", __name__).__version__
