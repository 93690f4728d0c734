"""Errors whose message is written for the user: it names the place and the remedy."""


class SvemLabError(Exception):
    """The root of every error that SVEM Lab raises on purpose."""


class InputError(SvemLabError):
    """A file, a setting or a value cannot be used as it stands."""
