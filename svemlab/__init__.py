"""SVEM Lab. The public Python interface is what `svemlab.engine` exports."""

__version__ = "1.0.0"
