"""The errors that a user may see. Each message stands alone, without a traceback."""

from os import PathLike


class SleepreviewError(Exception):
    """Something that the user can understand and act on."""


class InputError(SleepreviewError):
    """A file or an option cannot be used: names it, the cause and what to do."""

    def __init__(self, source: str | PathLike[str], cause: str, remedy: str = "") -> None:
        # All three go to Exception so that the error survives the trip from a worker process.
        super().__init__(str(source), cause, remedy)
        self.source = str(source)
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.source}: {self.cause.rstrip('.')}. {self.remedy}".rstrip()


class OutputError(InputError):
    """A file could not be written. What was there before is untouched."""


class Unavailable(SleepreviewError):
    """A step could not run, which is not the same as finding nothing. Says what it needs."""


class Cancelled(Exception):
    """The user stopped a long job."""
