"""What may be claimed. Without a signal in the results, no recipe is called the best and no chance is given."""

from ..search.scoring import Scored
from .held_out import HeldOut
from .stage import LaterStage


class Claims(LaterStage):
    def __init__(self, held_out: HeldOut) -> None:
        super().__init__(held_out)
        self._held_out = held_out

    def signal(self) -> bool:
        """Whether anything that is wanted can be told from noise. What follows from the recipe alone has no noise."""
        wanted = [it for it in self.study.responses if it.scored or it.spec]
        if wanted and not self.study.wanted_measures:
            return True
        return self._held_out.any_signal()

    def allowed(self, scored: Scored) -> Scored:
        """As it may be shown: without a signal, the columns of chances are empty."""
        return scored if self.signal() else scored.without_chances()
