"""From frames to features for each second: the paper's residual branches, or fixed spectra."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from sleepreview.learned.arousals.frames import BANDS, CHIN, EEG, LEFT_EOG, SPECTRAL_WIDTH

_KERNEL = 9
_BASELINE_REACH_S = 30
CONTEXT_S = 2 * _BASELINE_REACH_S + 10
"""No feature depends on a frame that is further away than this."""

_BRANCH_SLOTS = (slice(EEG, LEFT_EOG), slice(LEFT_EOG, CHIN), slice(CHIN, None))


class ResidualEncoder(nn.Module):
    """A branch each for EEG, EOG and EMG, of 13 convolutions over the samples of one second."""

    def __init__(self, stem: int) -> None:
        super().__init__()
        self.branches = nn.ModuleList(_branch(signals, stem) for signals in (1, 2, 1))
        self._branch_width = 4 * stem
        self.width = 3 * self._branch_width

    def forward(self, values: Tensor, present: Tensor) -> Tensor:
        features = values.new_zeros(*values.shape[:2], len(self.branches), self._branch_width)
        for at, (branch, slots) in enumerate(zip(self.branches, _BRANCH_SLOTS, strict=True)):
            # Only seconds with a signal pass, so that zeros never enter the batch statistics.
            if (there := present[..., slots.start]).any():
                features[:, :, at][there] = branch(values[:, :, slots][there]).mean(dim=-1)
        return features.flatten(2)


def _branch(signals: int, stem: int) -> nn.Sequential:
    widths = [stem, stem, stem, 2 * stem, 2 * stem, 4 * stem, 4 * stem]
    return nn.Sequential(_convolution(signals, stem), nn.ReLU(), *map(_Block, widths, widths[1:]))


def _convolution(inputs: int, outputs: int, stride: int = 1) -> nn.Sequential:
    layer = nn.Conv1d(inputs, outputs, _KERNEL, stride, padding=_KERNEL // 2, bias=False)
    nn.init.xavier_uniform_(layer.weight)
    return nn.Sequential(layer, nn.BatchNorm1d(outputs))


class _Block(nn.Module):
    """Two convolutions and a shortcut, which is pooled and padded where the block widens."""

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self._added = outputs - inputs
        first = _convolution(inputs, outputs, stride=2 if self._added else 1)
        self.layers = nn.Sequential(first, nn.ReLU(), _convolution(outputs, outputs))

    def forward(self, signals: Tensor) -> Tensor:
        shortcut = signals
        if self._added:
            shortcut = functional.pad(functional.max_pool1d(signals, 2), (0, 0, 0, self._added))
        return functional.relu(self.layers(signals) + shortcut)


class SpectralEncoder(nn.Module):
    """Each band against the minute around it, and the spectrum's shape. Gain cannot matter."""

    def __init__(self, width: int, dropout: float) -> None:
        super().__init__()
        self.width = width
        inputs = (SPECTRAL_WIDTH + _SHAPE_BANDS, SPECTRAL_WIDTH + _SHAPE_BANDS, SPECTRAL_WIDTH)
        outputs = (width // 2, width // 4, width // 4)
        self.branches = nn.ModuleList(map(nn.Linear, inputs, outputs))
        self.dropout = nn.Dropout(dropout)
        self.near = nn.Conv1d(width, width, 5, padding=2, padding_mode="replicate")

    def forward(self, values: Tensor, present: Tensor) -> Tensor:
        features = []
        for branch, slots in zip(self.branches, _BRANCH_SLOTS, strict=True):
            there = present[..., slots.start, None].float()
            described = _described(values[:, :, slots].mean(dim=2), there, slots.start != CHIN)
            features.append(functional.gelu(branch(described)) * there)
        joined: Tensor = self.dropout(torch.cat(features, dim=-1))
        return joined + functional.gelu(self.near(joined.transpose(1, 2))).transpose(1, 2)


# Above these, the level says more about the amplifier's filter than about the sleeper.
_SHAPE_BANDS = BANDS - 3


def _described(log_powers: Tensor, there: Tensor, with_shape: bool) -> Tensor:
    baseline = baseline_of(log_powers, there)
    change = torch.asinh(log_powers - baseline)
    if not with_shape:
        return change
    bands = baseline[..., :_SHAPE_BANDS]
    shape = bands - bands.mean(dim=-1, keepdim=True) - torch.linspace(2.5, -2.5, _SHAPE_BANDS)
    return torch.cat([change, shape.clamp(-4, 4)], dim=-1)


def baseline_of(log_powers: Tensor, there: Tensor) -> Tensor:
    """The usual level around each second, of [batch, second, band]. Bursts count for little."""
    counts = _moving_sum(there).clamp(min=1)
    mean = _moving_sum(log_powers * there) / counts
    return _moving_sum(torch.minimum(log_powers, mean + 0.5) * there) / counts


def _moving_sum(values: Tensor) -> Tensor:
    reach = _BASELINE_REACH_S
    sums = functional.pad(values, (0, 0, reach + 1, reach)).cumsum(dim=1)
    return sums[:, 2 * reach + 1 :] - sums[:, : -2 * reach - 1]
