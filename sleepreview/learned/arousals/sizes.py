"""The sizes in which the network can be built."""

from typing import NamedTuple


class Size(NamedTuple):
    """`width` is the stem's channels, or for a spectral network the features of a second."""

    spectral: bool
    width: int
    cells: int
    dropout: float


SIZES = {
    "spectral": Size(spectral=True, width=64, cells=32, dropout=0.15),
    "small": Size(spectral=False, width=4, cells=32, dropout=0.0),
    "paper": Size(spectral=False, width=16, cells=128, dropout=0.0),
}
DEFAULT_SIZE = "spectral"
