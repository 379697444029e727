"""Writing files whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sleepreview.domain.errors import OutputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path to write to, which becomes `path` if the block succeeds."""
    with replacing_all(path) as (temporary,):
        yield temporary


@contextmanager
def replacing_all(*paths: Path) -> Iterator[tuple[Path, ...]]:
    """Like `replacing`, for files that belong together: none appears until all are written."""
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112 - `Path.is_dir` raises where it may not look
            raise OutputError(path, "is a folder", "Give the name of a file.")
    # The ending stays, since some writers choose their format by it.
    temporaries = tuple(p.with_name(f".{secrets.token_hex(4)}-{p.name}") for p in paths)
    try:
        for path in paths:
            path.parent.mkdir(parents=True, exist_ok=True)
        yield temporaries
        for temporary in temporaries:
            with temporary.open("r+b") as file:
                os.fsync(file.fileno())
        for temporary, path in zip(temporaries, paths, strict=True):
            temporary.replace(path)
    except OSError as error:
        cause = f"could not be written ({error.strerror or error})"
        named = (p for p in paths if str(error.filename).endswith(p.name))
        raise OutputError(
            next(named, paths[0]), cause, "Free some space, or choose another place."
        ) from error
    finally:
        for temporary in temporaries:
            with suppress(OSError):
                temporary.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode("utf-8"))


def write_texts(texts: dict[Path, str]) -> None:
    with replacing_all(*texts) as temporaries:
        for temporary, text in zip(temporaries, texts.values(), strict=True):
            temporary.write_bytes(text.encode("utf-8"))


def refuse_to_overwrite(outputs: list[Path], inputs: list[Path]) -> None:
    """No command changes a file that it was given to read."""
    for output in outputs:
        if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
            raise OutputError(output, "is also an input", "Choose another name for the output.")
