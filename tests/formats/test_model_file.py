import numpy as np
import pytest

from sleepreview.domain.errors import InputError
from sleepreview.formats import model_file
from sleepreview.formats.model_file import StoredModel, read_model, write_model

MODEL = StoredModel("toy", {"a/w": np.arange(6.0).reshape(2, 3).T}, {"size": 3})
AS_IS = {"toy": lambda stored: stored}


@pytest.fixture
def path(tmp_path):
    write_model(tmp_path / "model.safetensors", MODEL)
    return tmp_path / "model.safetensors"


def test_it_reads_back_the_same(path):
    stored = read_model(path, AS_IS)
    assert stored.facts == {"size": 3}
    assert stored.under("a")["w"].tolist() == MODEL.arrays["a/w"].tolist()


@pytest.mark.parametrize("spoil", [lambda b: b[:-4], lambda b: b[:-1] + b"x", lambda b: b"text"])
def test_damage_is_named(path, spoil):
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(InputError, match="damaged"):
        read_model(path, AS_IS)


def test_another_kind_and_a_newer_version_are_refused(path, monkeypatch):
    with pytest.raises(InputError, match="of the kind 'toy'"):
        read_model(path, {"trees": str})
    monkeypatch.setattr(model_file, "FORMAT_VERSION", 0)
    with pytest.raises(InputError, match="newer version"):
        read_model(path, AS_IS)
