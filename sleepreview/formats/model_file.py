"""A trained model as safetensors: named arrays, and facts in JSON. Loading one runs no code."""

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sleepreview.domain.errors import InputError
from sleepreview.formats.atomic import replacing

FORMAT_VERSION = 1
_KEY = "sleepreview"
_RETRAIN = "Copy it again, or make it with `sleepreview train`."

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class StoredModel:
    kind: str
    arrays: Mapping[str, NDArray[Any]]
    facts: Mapping[str, Any]

    def under(self, prefix: str) -> dict[str, NDArray[Any]]:
        """The arrays named `prefix/…`, without the prefix."""
        start = f"{prefix}/"
        return {k.removeprefix(start): v for k, v in self.arrays.items() if k.startswith(start)}


def prefixed(prefix: str, arrays: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    return {f"{prefix}/{name}": array for name, array in arrays.items()}


def write_model(path: Path, model: StoredModel) -> None:
    from safetensors.numpy import save

    arrays = {name: np.ascontiguousarray(array) for name, array in model.arrays.items()}
    header = {
        "format_version": FORMAT_VERSION,
        "kind": model.kind,
        "sha256": _digest(arrays),
        "facts": model.facts,
    }
    with replacing(path) as temporary:
        temporary.write_bytes(save(arrays, {_KEY: json.dumps(header)}))


def read_model(path: Path, builders: Mapping[str, Callable[[StoredModel], T]]) -> T:
    """`builders` has a function for each kind of model that will do."""
    from safetensors import SafetensorError, safe_open

    if not path.is_file():
        raise InputError(path, "is not a file", "Give a model made by `sleepreview train`.")
    try:
        with safe_open(path, "numpy") as file:
            header = json.loads((file.metadata() or {})[_KEY])
            _check_header(path, header, builders)
            arrays = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
        if header["sha256"] != _digest(arrays):
            raise InputError(path, "is damaged: its weights have changed", _RETRAIN)
        return builders[header["kind"]](StoredModel(header["kind"], arrays, header["facts"]))
    except (OSError, SafetensorError, KeyError, TypeError, ValueError) as error:
        raise InputError(path, "is damaged, or is not a model of this kind", _RETRAIN) from error


def _check_header(path: Path, header: Mapping[str, Any], kinds: Mapping[str, object]) -> None:
    if header["format_version"] > FORMAT_VERSION:
        raise InputError(path, "was made by a newer version of sleepreview", "Update to use it.")
    if header["kind"] not in kinds:
        cause = f"is a model of the kind {header['kind']!r}"
        raise InputError(path, cause, f"Give one of the kind {' or '.join(kinds)}.")


def _digest(arrays: Mapping[str, NDArray[Any]]) -> str:
    digest = hashlib.sha256()
    for name in sorted(arrays):
        digest.update(arrays[name].tobytes())
    return digest.hexdigest()
