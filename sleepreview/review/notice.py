"""What the user should know about how a review was found."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path


class Topic(StrEnum):
    ELSEWHERE = "elsewhere"
    UNREACHABLE = "unreachable"
    MOVED = "moved"
    CAUGHT_UP = "caught up"
    REPLACED = "replaced"
    DIVERGED = "diverged"
    DAMAGED = "damaged"


@dataclass(frozen=True)
class Notice:
    """`path` is the file that it speaks of, which is always kept."""

    topic: Topic
    text: str
    path: Path
