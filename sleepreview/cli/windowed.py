"""`sleepreview-window`: the window, for a menu or a double click, where there is no console."""

import os
import sys
from contextlib import suppress
from pathlib import Path

import click

from sleepreview.domain.errors import SleepreviewError
from sleepreview.gui import crash_log

_NAME = "sleepreview-window"
_BAD_INPUT_EXIT, _FAULT_EXIT = 2, 1


def main() -> None:
    """Takes the arguments of `sleepreview open`. What stops the start is shown in a dialog."""
    supply_streams()
    try:
        from sleepreview.cli.commands.open import command

        # A name from a file manager is never a pattern, whatever brackets it holds.
        command.main(prog_name=_NAME, standalone_mode=False, windows_expand_args=False)
    except click.ClickException as error:
        _stop(error.format_message(), _BAD_INPUT_EXIT)
    except SleepreviewError as error:
        _stop(str(error), _BAD_INPUT_EXIT)
    except Exception as error:
        _stop(f"sleepreview met an unexpected error.\n\n{_logged(error)}", _FAULT_EXIT)


def supply_streams() -> None:
    """Without a console Windows gives no streams, and libraries print all the same."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            nowhere = Path(os.devnull).open(mode, encoding="utf-8", errors="replace")  # noqa: SIM115
            setattr(sys, name, nowhere)


def _logged(error: Exception) -> str:
    description = crash_log.describe(error)
    try:
        crash_log.append(description)
    except (OSError, SleepreviewError):
        return description
    return f"Its details, without any patient's, are in {crash_log.log_path()}"


def _stop(message: str, status: int) -> None:
    click.echo(f"Error: {message}", err=True)
    # A script that asks for a picture has nobody to close a dialog.
    if not any(argument.startswith("--screenshot") for argument in sys.argv[1:]):
        with suppress(ImportError, SleepreviewError):
            from sleepreview.gui.shell.start_failure import show_start_failure

            show_start_failure(message)
    sys.exit(status)
