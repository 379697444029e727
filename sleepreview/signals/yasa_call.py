"""Calling YASA without its logs, warnings or exceptions reaching the user."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sleepreview.domain.errors import Cancelled, SleepreviewError, Unavailable

# Warning filters belong to the process: two threads would restore each other's.
_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def calling_yasa(step: str) -> Iterator[Any]:
    """Gives the `yasa` module. Whatever goes wrong inside becomes `Unavailable`."""
    logger = logging.getLogger("yasa")
    with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"):
        was_disabled, logger.disabled = logger.disabled, True
        try:
            import mne
            import yasa

            with mne.use_log_level("error"):
                yield yasa
        except (Cancelled, SleepreviewError):
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise Unavailable(f"YASA's {step} could not run ({cause}).") from error
        finally:
            logger.disabled = was_disabled
