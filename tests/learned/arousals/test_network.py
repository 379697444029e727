from dataclasses import replace

import numpy as np
import pytest
import torch
from torch import nn

from sleepreview.domain.errors import Cancelled, InputError
from sleepreview.domain.progress import Progress
from sleepreview.formats.model_file import read_model, write_model
from sleepreview.learned.arousals import prediction, shipped_weights
from sleepreview.learned.arousals.detector import load_detector
from sleepreview.learned.arousals.frames import CHIN, SPECTRAL_WIDTH, Frames
from sleepreview.learned.arousals.network import Network
from sleepreview.learned.arousals.sizes import SIZES


@pytest.fixture(scope="module")
def detector():
    shipped = load_detector(shipped_weights())
    return replace(shipped, networks=shipped.networks[:1])


def random_frames(count):
    values = np.random.default_rng(0).standard_normal((count, 4, SPECTRAL_WIDTH), np.float32)
    return Frames(values, np.ones((count, 4), bool))


def test_the_papers_size_has_the_papers_layers():
    network = Network(SIZES["paper"]).eval()
    layers = [m for m in network.encoder.branches[0].modules() if isinstance(m, nn.Conv1d)]
    assert [layer.out_channels for layer in layers] == [16] * 5 + [32] * 4 + [64] * 4
    assert [at for at, layer in enumerate(layers) if layer.stride == (2,)] == [5, 9]
    assert {layer.kernel_size for layer in layers} == {(9,)}
    assert (network.lstm.input_size, network.lstm.hidden_size) == (192, 128)
    assert [block[0].out_features for block in network.dense] == [128, 64]
    assert network(torch.zeros(1, 3, 4, 128), torch.ones(1, 3, 4, dtype=bool)).shape == (1, 3, 2)


@pytest.mark.parametrize(("size", "width"), [("spectral", SPECTRAL_WIDTH), ("small", 128)])
def test_only_a_channel_that_is_present_has_a_say(size, width):
    torch.manual_seed(0)
    network, values = Network(SIZES[size]).eval(), torch.randn(1, 20, 4, width)
    other = values.clone()
    other[:, :, CHIN] = 5 * torch.randn(1, 20, width)
    present = torch.ones(1, 20, 4, dtype=bool)
    assert not torch.equal(network(values, present), network(other, present))
    present[..., CHIN] = False
    assert torch.equal(network(values, present), network(other, present))


def test_each_second_comes_from_the_middle_of_its_window(detector, monkeypatch):
    def places(features):
        return torch.arange(features.shape[1])[None, :, None].expand(len(features), -1, 2) / 100

    monkeypatch.setattr(detector.networks[0], "classify", places)
    found = prediction.predict(detector, [random_frames(750)]).arousal
    expected = np.r_[0:225, 75:225, 75:225, 75:300]
    np.testing.assert_allclose(100 * np.log(found / (1 - found)), expected, atol=0.01)


def test_encoding_in_parts_leaves_no_seam(detector, monkeypatch):
    whole = prediction.predict(detector, [random_frames(500)])
    monkeypatch.setattr(prediction, "_ENCODED_AT_ONCE_S", 160)
    np.testing.assert_allclose(prediction.predict(detector, [random_frames(500)]), whole, atol=1e-4)


def test_prediction_can_be_cancelled(detector):
    progress = Progress(lambda *_: progress.cancel())
    with pytest.raises(Cancelled):
        prediction.predict(detector, [random_frames(60)], progress)


@pytest.mark.parametrize(
    "facts", [{"steps": 0}, {"networks": 0}, {"size": "paper"}, {"thresholds": {"arousal": 7}}]
)
def test_untrained_or_unfitting_weights_are_refused(facts, tmp_path):
    stored = read_model(shipped_weights(), {"arousals": lambda stored: stored})
    write_model(tmp_path / "bad.safetensors", replace(stored, facts=stored.facts | facts))
    with pytest.raises(InputError, match=r"bad\.safetensors"):
        load_detector(tmp_path / "bad.safetensors")
