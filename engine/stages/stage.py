"""What every stage has: the study, and a cache that outlives edits to it."""

from collections.abc import Callable
from typing import Any, TypeVar

from ..runtime.cache import Cache, fingerprint
from ..study import Study

Result = TypeVar("Result")


class Stage:
    def __init__(self, study: Study, cache: Cache) -> None:
        self.study, self._cache = study, cache

    def cached(self, inputs: tuple[Any, ...], compute: Callable[[], Result]) -> Result:
        """The result of `compute`, which must depend on nothing but `inputs`. The first input names the result."""
        return self._cache.get(fingerprint(*inputs), compute)


class LaterStage(Stage):
    """One that builds on others, and shares their study and cache."""

    def __init__(self, earlier: Stage) -> None:
        super().__init__(earlier.study, earlier._cache)
