"""The network: an encoder, a bidirectional LSTM, two dense layers, and a head for each label."""

import torch
from torch import Tensor, nn

from sleepreview.learned.arousals.encoders import ResidualEncoder, SpectralEncoder
from sleepreview.learned.arousals.sizes import Size

AROUSAL, WAKE = range(2)


class Network(nn.Module):
    def __init__(self, size: Size) -> None:
        super().__init__()
        self.encoder = (
            SpectralEncoder(size.width, size.dropout)
            if size.spectral
            else ResidualEncoder(size.width)
        )
        self.dropout = nn.Dropout(size.dropout)
        self.lstm = nn.LSTM(self.encoder.width, size.cells, batch_first=True, bidirectional=True)
        self.dense = nn.Sequential(
            _dense(2 * size.cells, size.cells), _dense(size.cells, size.cells // 2)
        )
        self.heads = nn.ModuleList(nn.Linear(size.cells // 2, 2) for _ in (AROUSAL, WAKE))

    def forward(self, values: Tensor, present: Tensor) -> Tensor:
        return self.classify(self.encoder(values, present))

    def classify(self, features: Tensor) -> Tensor:
        """Log odds of [batch, second, head]. Their sigmoid is the softmax of the head's pair."""
        context, _ = self.lstm(self.dropout(features))
        hidden = self.dense(self.dropout(context).flatten(0, 1))
        pairs = torch.stack([head(hidden) for head in self.heads], dim=1)
        return (pairs[..., 1] - pairs[..., 0]).reshape(*features.shape[:2], -1)


def _dense(inputs: int, outputs: int) -> nn.Sequential:
    return nn.Sequential(nn.Linear(inputs, outputs), nn.BatchNorm1d(outputs), nn.ReLU())
