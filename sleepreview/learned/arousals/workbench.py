"""What a training run keeps on disk: prepared nights, and its state in case it is stopped."""

import hashlib
import json
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch

from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Recording
from sleepreview.formats.atomic import replacing_all
from sleepreview.formats.model_file import StoredModel, read_model, write_model
from sleepreview.learned.arousals.fitting import Fit
from sleepreview.learned.arousals.frames import Frames, frames_of
from sleepreview.learned.arousals.preprocessing import prepare
from sleepreview.version import __version__

_KIND = "unfinished arousal training"


def name_of(*parts: object) -> str:
    """A file name that changes with any of the parts."""
    return hashlib.sha256(json.dumps([__version__, *parts], default=str).encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Workbench:
    folder: Path

    @classmethod
    def beside(cls, model: Path) -> "Workbench":
        return cls(model.with_name(f"{model.name}.unfinished"))

    def views(
        self, recording: Recording, seconds: range, *, spectral: bool, progress: Progress
    ) -> list[Frames]:
        """Mapped from the disk, so that any number of nights fits in memory."""
        channels = [(c.label, c.role, c.range) for c in recording.channels]
        name = name_of(recording.path, recording.fingerprint, channels, seconds, spectral)
        files = [self.folder / f"{name}-{part}.npy" for part in ("values", "present")]
        if not all(file.is_file() for file in files):
            views = frames_of(prepare(recording, seconds, progress), spectral=spectral)
            with replacing_all(*files) as (values, present):
                np.save(values, [view.values for view in views])
                np.save(present, [view.present for view in views])
        return list(map(Frames, *(np.load(file, mmap_mode="r") for file in files)))

    def keep(self, run: str, fit: Fit) -> None:
        arrays = {name: tensor.numpy() for name, tensor in fit.state().items()}
        write_model(self._checkpoint(run), StoredModel(_KIND, arrays, {}))

    def resume(self, run: str, fit: Fit) -> None:
        """Take up the run of this name where it was last kept, if it was."""
        if self._checkpoint(run).is_file():
            arrays = read_model(self._checkpoint(run), {_KIND: lambda stored: stored.arrays})
            fit.restore({name: torch.tensor(array) for name, array in arrays.items()})

    def clear(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _checkpoint(self, run: str) -> Path:
        return self.folder / f"{run}.safetensors"
