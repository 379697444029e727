"""Which events of one group the indices count, and where they came from."""

from collections import Counter
from dataclasses import dataclass

from sleepreview.domain.arrays import Bools
from sleepreview.domain.events import Events


@dataclass(frozen=True, eq=False)
class Tally:
    """One group of events. Open proposals never count beside an imported scoring of their group.

    `searched` is empty unless the detector's silence can be taken for an absence of events.
    """

    scored: Events
    proposed: Events
    origins: Counter[str]
    counts_proposed: bool
    searched: dict[str, Bools]
    failures: dict[str, str]

    @property
    def counted(self) -> Events:
        return self.scored + self.proposed if self.counts_proposed else self.scored

    @property
    def text(self) -> str:
        parts = [f"{count} {origin}" for origin, count in self.origins.items()]
        if self.proposed and self.counts_proposed:
            parts.append(f"{len(self.proposed)} proposed")
        text = ", ".join(parts)
        if self.proposed and not self.counts_proposed:
            return f"{text or 'none scored'}; {len(self.proposed)} proposed, not counted"
        if text or self.searched:
            return text or "none"
        return "could not be looked for" if self.failures else "not scored"
