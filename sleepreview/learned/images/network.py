"""One signal's classifier: shared layers, and an output of its own for each view."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from sleepreview.domain.arrays import Floats, Ints
from sleepreview.domain.progress import Progress
from sleepreview.learned.images.backbones import SMALL_SIZE
from sleepreview.learned.images.pictures import VIEWS
from sleepreview.learned.wearable.classes import UNLABELLED, class_weights

_OUTPUTS = {2: slice(0, 2), 3: slice(2, 5)}
_BATCH, _EPOCHS_AT_ONCE = 48, 256


class Outputs(NamedTuple):
    """Each is [epochs, views, …]. `probabilities` has the two classes, and then the three."""

    probabilities: Floats
    features: Floats

    def of(self, classes: int) -> Floats:
        return self.probabilities[..., _OUTPUTS[classes]]


class Network(nn.Module):
    """`shape` is one view's: [colours, size, size] of pixels, or [features] of a backbone."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        super().__init__()
        self.shape = shape
        self.layers, width = _convolutions(shape[0]) if len(shape) > 1 else _dense(shape[0])
        self.weight = nn.Parameter(0.05 * torch.randn(VIEWS, width, 5))
        self.bias = nn.Parameter(torch.zeros(VIEWS, 5))

    def forward(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        values = rows.flatten(0, 1).float()
        values = values / 127.5 - 1 if rows.dtype == torch.uint8 else values
        features = self.layers(values).unflatten(0, (-1, VIEWS))
        return torch.einsum("evf,vfc->evc", features, self.weight) + self.bias, features

    def outputs(self, rows: NDArray[Any]) -> Outputs:
        self.eval()
        with torch.inference_mode():
            parts = [self(part) for part in torch.split(torch.from_numpy(rows), _EPOCHS_AT_ONCE)]
        logits, features = (torch.cat(column) for column in zip(*parts, strict=True))
        probabilities = torch.cat([logits[..., own].softmax(-1) for own in _OUTPUTS.values()], -1)
        return Outputs(probabilities.numpy(), features.numpy())


def _convolutions(colours: int) -> tuple[nn.Module, int]:
    first = (nn.Conv2d(colours, 12, 4, stride=4), nn.ReLU())
    second = (nn.Conv2d(12, 16, 2, stride=2), nn.ReLU())
    dense = (nn.Flatten(), nn.Linear(16 * (SMALL_SIZE // 8) ** 2, 24), nn.LeakyReLU())
    return nn.Sequential(*first, *second, *dense), 24


def _dense(features: int) -> tuple[nn.Module, int]:
    """The layers that the paper adds to its backbone."""
    first = (nn.LayerNorm(features), nn.Linear(features, 512), nn.ReLU(), nn.Dropout(0.5))
    return nn.Sequential(*first, nn.Linear(512, 256), nn.ReLU(), nn.Dropout(0.2)), 256


def fit_network(
    rows: NDArray[Any], labels: Mapping[int, Ints], steps: int, progress: Progress
) -> Network:
    """`labels` has each epoch's class, for two classes and perhaps for three."""
    torch.manual_seed(0)
    network, inputs = Network(rows.shape[2:]), torch.from_numpy(rows)
    losses = {classes: _weighted_loss(own, classes) for classes, own in labels.items()}
    optimiser = torch.optim.AdamW(network.parameters(), 3e-3, weight_decay=0.05)
    slowing = torch.optim.lr_scheduler.LinearLR(optimiser, 1, 0, steps)
    for step, batch in enumerate(torch.randint(len(rows), (steps, _BATCH))):
        progress.report(step / steps, "Training")
        optimiser.zero_grad()
        logits = network(inputs[batch])[0]
        torch.autograd.backward(
            [loss(logits[..., _OUTPUTS[n]], batch) for n, loss in losses.items()]
        )
        optimiser.step()
        slowing.step()
    return network


def _weighted_loss(labels: Ints, classes: int) -> Callable[[Tensor, Tensor], Tensor]:
    """Cross-entropy with class weights, for logits of [batch, views, classes]."""
    weights = torch.tensor(class_weights(labels, classes), dtype=torch.float32)
    targets = torch.from_numpy(labels)

    def loss(logits: Tensor, batch: Tensor) -> Tensor:
        wanted = targets[batch, None].expand(logits.shape[:2])
        return nn.functional.cross_entropy(
            logits.transpose(1, 2), wanted, weights, ignore_index=UNLABELLED, reduction="none"
        ).mean()

    return loss
