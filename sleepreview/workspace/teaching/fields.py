"""Values that the files of lessons, exercises and results have in common."""

from typing import Annotated

from pydantic import BeforeValidator, StringConstraints

from sleepreview.domain.stage import AASM_STAGES, Stage
from sleepreview.formats.toml_settings import known_version

FORMAT_VERSION = 1


def _aasm_stage(value: object) -> str:
    name = str(value).strip().upper()
    if name not in AASM_STAGES:
        raise ValueError(f"“{value}” is not one of {', '.join(AASM_STAGES)}")
    return name


Version = Annotated[int, known_version(FORMAT_VERSION)]
AasmStage = Annotated[Stage, BeforeValidator(_aasm_stage)]
Words = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
