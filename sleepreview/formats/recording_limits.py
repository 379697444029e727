"""Sizes above any real recording, checked before anything is allocated for them."""

from pathlib import Path

from sleepreview.domain.errors import InputError

MAX_DAYS = 7
MAX_CHANNELS = 512
MAX_RATE_HZ = 1_000_000
MAX_SAMPLES = 2**31
MAX_RECORDS = 10_000_000
MAX_GAPS = 100_000
MAX_ANNOTATIONS = 1_000_000
LARGEST_VALUE = 1e20


def check_limit(path: Path, amount: float, limit: int, what: str) -> None:
    if not amount <= limit:
        raise InputError(
            path,
            f"claims {round(amount, 2):,.12g} {what}, and the limit is {limit:,}",
            "If the file is not damaged, export a part of it.",
        )


def check_duration(path: Path, duration_s: float) -> None:
    check_limit(path, duration_s / 86_400, MAX_DAYS, "days")
