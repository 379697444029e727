"""The `sleepreview` command: finds the subcommand, and turns errors into plain messages."""

import io
import sys
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import click

from sleepreview.cli import commands
from sleepreview.cli.module_group import ModuleGroup
from sleepreview.domain.errors import InputError, SleepreviewError
from sleepreview.version import __version__

_WINDOW_COMMAND = "open"
_BAD_INPUT_EXIT = 2


class _Commands(ModuleGroup):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not args or args[0] not in (*self.list_commands(ctx), "-h", "--help", "--version"):
            if args:
                self._refuse_misspelt(ctx, args[0])
            args = [_WINDOW_COMMAND, *args]
        return super().parse_args(ctx, args)

    def _refuse_misspelt(self, ctx: click.Context, word: str) -> None:
        near = get_close_matches(word.lower(), self.list_commands(ctx), 1)
        if near and word.isalpha() and not Path(word).exists():
            ctx.fail(f"{word!r} is neither a command nor a file. Did you mean {near[0]!r}?")

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except SleepreviewError as error:
            failure = error
        except OSError as error:
            # Even asking whether a file exists fails in a folder that may not be entered.
            if error.filename is None:
                raise
            cause = f"cannot be used ({error.strerror})"
            failure = InputError(error.filename, cause, "Check its name, drive and permissions.")
        click.echo(f"Error: {failure}", err=True)
        raise click.exceptions.Exit(_BAD_INPUT_EXIT)


@click.group(
    cls=_Commands, package=commands, context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(__version__, prog_name="sleepreview")
def cli() -> None:
    """A second reader for sleep studies.

    With no command, or with only a recording, the window opens: see `sleepreview open --help`.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # Results are UTF-8 whatever the console's code page.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    cli(prog_name="sleepreview")
