"""Which channels are shown, in which order, and how."""

from dataclasses import dataclass, replace
from enum import StrEnum

from sleepreview.domain.role import EEG_ROLES, EOG_ROLES, Role

_LOWEST_CORNER_HZ = 0.01


class Pane(StrEnum):
    MAIN = "main"
    BREATHING = "breathing"


@dataclass(frozen=True, slots=True)
class Filters:
    """Display filters, each 0 when it is off. The band between `low_hz` and `high_hz` passes."""

    low_hz: float = 0.0
    high_hz: float = 0.0
    notch_hz: float = 0.0

    @property
    def fault(self) -> str:
        """Why these cannot be used, or nothing."""
        if self.high_hz and self.low_hz >= self.high_hz:
            return "the low filter must be below the high filter"
        if any(0 < hz < _LOWEST_CORNER_HZ for hz in (self.low_hz, self.high_hz, self.notch_hz)):
            return f"a filter must be 0 (off), or {_LOWEST_CORNER_HZ} Hz or more"
        return ""

    def at_rate(self, rate_hz: float) -> "Filters":
        """Without the filters that a signal of this rate has no room for."""
        nyquist_hz = rate_hz / 2
        return Filters(
            self.low_hz if self.low_hz < nyquist_hz / 2 else 0.0,
            self.high_hz if self.high_hz < nyquist_hz else 0.0,
            self.notch_hz if self.notch_hz <= nyquist_hz else 0.0,
        )

    def __str__(self) -> str:
        if self.low_hz and self.high_hz:
            band = f"{self.low_hz:g}–{self.high_hz:g} Hz"
        elif self.low_hz or self.high_hz:
            band = f"above {self.low_hz:g} Hz" if self.low_hz else f"below {self.high_hz:g} Hz"
        else:
            band = "" if self.notch_hz else "unfiltered"
        notch = f"notch {self.notch_hz:g} Hz" if self.notch_hz else ""
        return ", ".join(part for part in (band, notch) if part)


@dataclass(frozen=True, slots=True)
class Row:
    """One line of a montage: a channel, less its `reference` if it has one.

    `scale` is how much of the channel's unit fills the row's height, or 0 to fit the night.
    `colour` is `#rrggbb`, or empty for the theme's. `role` finds the channel in another file.
    """

    channel: str
    role: Role = Role.OTHER
    reference: str = ""
    pane: Pane = Pane.MAIN
    scale: float = 0.0
    filters: Filters = Filters()
    negative_up: bool = False
    colour: str = ""

    @property
    def label(self) -> str:
        return f"{self.channel}-{self.reference}" if self.reference else self.channel


@dataclass(frozen=True)
class Montage:
    name: str
    rows: tuple[Row, ...]

    @property
    def negative_up(self) -> bool:
        """Whether every EEG and EOG row is drawn negative up."""
        return all(row.negative_up for row in self.rows if row.role in NEGATIVE_UP_ROLES)

    def with_negative_up(self, negative_up: bool) -> "Montage":
        rows = (
            replace(row, negative_up=negative_up) if row.role in NEGATIVE_UP_ROLES else row
            for row in self.rows
        )
        return replace(self, rows=tuple(rows))

    def with_row(self, position: int, row: Row) -> "Montage":
        return replace(self, rows=(*self.rows[:position], row, *self.rows[position + 1 :]))


NEGATIVE_UP_ROLES = (*EEG_ROLES, *EOG_ROLES, Role.REFERENCE)
BREATHING_ROLES = (
    Role.AIRFLOW,
    Role.NASAL_PRESSURE,
    Role.SNORE,
    Role.CHEST,
    Role.ABDOMEN,
    Role.SPO2,
    Role.LEG,
)

# The AASM manual's recommended settings.
_FILTERS = {
    **dict.fromkeys(NEGATIVE_UP_ROLES, Filters(0.3, 35.0)),
    **dict.fromkeys((Role.CHIN, Role.LEG, Role.SNORE), Filters(10.0, 100.0)),
    **dict.fromkeys((Role.AIRFLOW, Role.CHEST, Role.ABDOMEN), Filters(0.1, 15.0)),
    Role.ECG: Filters(0.3, 70.0),
    Role.NASAL_PRESSURE: Filters(0.03, 100.0),
}
_SCALES_UV = {**dict.fromkeys(NEGATIVE_UP_ROLES, 150.0), Role.CHIN: 70.0, Role.LEG: 100.0}


def usual_row(channel: str, role: Role) -> Row:
    """A row with the settings that scorers expect for this role."""
    return Row(
        channel,
        role,
        pane=Pane.BREATHING if role in BREATHING_ROLES else Pane.MAIN,
        scale=_SCALES_UV.get(role, 0.0),
        filters=_FILTERS.get(role, Filters()),
        negative_up=role in NEGATIVE_UP_ROLES,
    )
