"""Steps of Adam on the paper's cost, which can be put aside and taken up again."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from sleepreview.learned.arousals.examples import Example
from sleepreview.learned.arousals.network import Network

_WARM_UP_SHARE = 0.05


def forward(network: Network, batch: Sequence[Example]) -> tuple[Tensor, Tensor]:
    """The log odds, and the mean of the two heads' cross entropies over the known seconds."""
    columns = zip(*(example.arrays for example in batch), strict=True)
    values, present, targets, weights = (torch.from_numpy(np.stack(c)) for c in columns)
    odds = network(values, present)
    errors = functional.binary_cross_entropy_with_logits(odds, targets, weights, reduction="none")
    return odds, (errors.sum(dim=(0, 1)) / weights.sum(dim=(0, 1)).clamp(min=1)).mean()


class Fit:
    """The learning rate rises briefly, then falls to nothing at the last of `steps`."""

    def __init__(self, network: Network, steps: int, learning_rate: float = 3e-3) -> None:
        self.network, self.steps, self.done = network, steps, 0
        self._learning_rate = learning_rate
        self._optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.1)

    def step(self, cost: Tensor) -> None:
        share = (self.done + 0.5) / self.steps
        rate = self._learning_rate * min(share / _WARM_UP_SHARE, math.cos(share * math.pi / 2) ** 2)
        self._optimiser.param_groups[0]["lr"] = rate
        self._optimiser.zero_grad()
        torch.autograd.backward(cost)
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 1.0)
        self._optimiser.step()
        self.done += 1

    def state(self) -> dict[str, Tensor]:
        tensors = {f"network/{name}": one for name, one in self.network.state_dict().items()}
        for number, moments in self._optimiser.state_dict()["state"].items():
            tensors |= {f"{number}/{name}": one for name, one in moments.items()}
        return tensors | {"fit/done": torch.tensor(self.done)}

    def restore(self, tensors: Mapping[str, Tensor]) -> None:
        parts: dict[str, dict[str, Tensor]] = {}
        for key, tensor in tensors.items():
            part, _, name = key.partition("/")
            parts.setdefault(part, {})[name] = tensor
        self.done = int(parts.pop("fit")["done"])
        self.network.load_state_dict(parts.pop("network"))
        moments = {int(number): state for number, state in parts.items()}
        self._optimiser.load_state_dict(self._optimiser.state_dict() | {"state": moments})
