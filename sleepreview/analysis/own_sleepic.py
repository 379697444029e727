"""A SleePic for raw ECG and breathing, fitted to the epochs that the user has reviewed.

Each night leaves its spectra and stages in the user's data folder, so the next fit has them too.
"""

import hashlib
import shutil
from collections.abc import Mapping
from pathlib import Path

from sleepreview import paths
from sleepreview.analysis.wearable_training import Trained, sleepic_recipe, train
from sleepreview.domain.body import BodySignals
from sleepreview.domain.errors import OutputError, Unavailable
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording
from sleepreview.formats.model_file import StoredModel, read_model, write_model
from sleepreview.learned.cardio import network
from sleepreview.learned.cardio.fitting import Layout, layout_bins
from sleepreview.learned.cardio.inputs import available_inputs, night_spectra
from sleepreview.learned.cardio.network import SleePic, Spectra
from sleepreview.learned.cardio.windows import WINDOW_S, Input
from sleepreview.learned.wearable.evaluation import Example

_NIGHT_KIND = "sleepic-night"
_MODEL_NAME = "model.safetensors"


def own_folder() -> Path:
    return paths.data_dir() / "sleepic"


def own_sleepic(recording: Recording, body: BodySignals) -> SleePic | None:
    """The model that was fitted to nights with the same signals as this one."""
    path = _folder(recording, _raw_inputs(recording, body)) / _MODEL_NAME
    return read_model(path, {network.KIND: SleePic.of}) if path.is_file() else None


def fit_own_sleepic(
    recording: Recording, body: BodySignals, reviewed: Hypnogram, progress: Progress | None = None
) -> Trained:
    """Fitting a night again replaces what it gave before. A fit that fails keeps nothing."""
    channels = _raw_inputs(recording, body)
    if not channels:
        raise Unavailable("SleePic needs ECG or breathing, which this night lacks.")
    spectra = {
        signal: rows[:, layout_bins(signal, WINDOW_S, Layout.PAPER)]
        for signal, rows in night_spectra(channels, WINDOW_S, body.epoch_count).items()
    }
    folder = _folder(recording, channels)
    name = hashlib.sha256((recording.fingerprint or str(recording.path)).encode()).hexdigest()[:16]
    path = folder / f"night-{name}.safetensors"
    others = (other for other in sorted(folder.glob("night-*.safetensors")) if other != path)
    examples = [Example(name, spectra, reviewed)]
    examples += [read_model(other, {_NIGHT_KIND: _example}) for other in others]
    trained = train(sleepic_recipe(list(channels)), examples, progress=progress)
    arrays = {signal.value: rows for signal, rows in spectra.items()}
    write_model(path, StoredModel(_NIGHT_KIND, arrays, {"night": name, "stages": reviewed.stages}))
    write_model(folder / _MODEL_NAME, trained.stored())
    return trained


def forget_own_sleepic() -> None:
    try:
        if own_folder().is_dir():
            shutil.rmtree(own_folder())
    except OSError as error:
        raise OutputError(own_folder(), f"could not be removed ({error.strerror})") from error


def _raw_inputs(recording: Recording, body: BodySignals) -> dict[Input, Channel]:
    available = available_inputs(recording, body)
    return {s: available[s] for s in (Input.ECG, Input.BREATHING) if s in available}


def _folder(recording: Recording, channels: Mapping[Input, Channel]) -> Path:
    """What is learned from the demo must not reach real nights."""
    return own_folder() / "-".join([*(["simulated"] if recording.simulated else []), *channels])


def _example(stored: StoredModel) -> Example[Spectra]:
    spectra = {Input(name): rows for name, rows in stored.arrays.items()}
    return Example(stored.facts["night"], spectra, Hypnogram.of(stored.facts["stages"]))
