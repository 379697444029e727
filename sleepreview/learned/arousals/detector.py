"""Trained networks with their thresholds, and the file that holds them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray

from sleepreview.formats.model_file import StoredModel, prefixed, read_model, write_model
from sleepreview.learned.arousals.network import Network
from sleepreview.learned.arousals.postprocessing import Thresholds
from sleepreview.learned.arousals.sizes import SIZES

_KIND = "arousals"


@dataclass(frozen=True, eq=False)
class Detector:
    """The log odds of `networks` are averaged. `card` says how they were trained and measured.

    `wake_from_eeg` is for networks that never saw wake together with an EOG and a chin.
    """

    size: str
    networks: tuple[Network, ...]
    steps: int
    thresholds: Thresholds = field(default_factory=Thresholds)
    wake_from_eeg: bool = False
    card: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.steps < 1 or not self.networks:
            raise ValueError("a network that was never trained is not a detector")
        for network in self.networks:
            network.eval()

    @property
    def spectral(self) -> bool:
        return SIZES[self.size].spectral


def save_detector(detector: Detector, path: Path) -> None:
    arrays: dict[str, NDArray[Any]] = {}
    for number, network in enumerate(detector.networks):
        arrays |= prefixed(str(number), {k: v.numpy() for k, v in network.state_dict().items()})
    facts = {
        "size": detector.size,
        "networks": len(detector.networks),
        "steps": detector.steps,
        "thresholds": detector.thresholds._asdict(),
        "wake_from_eeg": detector.wake_from_eeg,
        "card": detector.card,
    }
    write_model(path, StoredModel(_KIND, arrays, facts))


def load_detector(path: Path) -> Detector:
    return read_model(path, {_KIND: _built})


def _built(stored: StoredModel) -> Detector:
    facts = stored.facts
    thresholds = Thresholds(**facts["thresholds"])
    if not all(0 < threshold < 1 for threshold in thresholds):
        raise ValueError("a threshold is not a probability")
    if not all(np.isfinite(array).all() for array in stored.arrays.values()):
        raise ValueError("a weight is not a number")
    networks = []
    for number in range(facts["networks"]):
        networks.append(Network(SIZES[facts["size"]]))
        weights = {name: torch.tensor(array) for name, array in stored.under(str(number)).items()}
        try:
            networks[-1].load_state_dict(weights)
        except RuntimeError as error:
            raise ValueError("the weights are those of another network") from error
    wake_from_eeg, card = bool(facts["wake_from_eeg"]), dict(facts["card"])
    return Detector(facts["size"], tuple(networks), facts["steps"], thresholds, wake_from_eeg, card)
