"""The part of `sleepreview explain` that answers a question."""

import sys

import click

from sleepreview.cli.console import warn
from sleepreview.domain.errors import Unavailable
from sleepreview.explain.answering import Enquiry, built_in_turn
from sleepreview.explain.facts import EpochFacts
from sleepreview.explain.keys import key_for
from sleepreview.explain.marks import marked_text

_SETTING_UP = (
    "To ask one, add --llm-url and --llm-model, such as --llm-url http://localhost:11434/v1 "
    "--llm-model llama3.2 for Ollama on this machine."
)


def answer_built_in(question: str, facts: EpochFacts) -> None:
    turn = built_in_turn(question, facts)
    click.echo(
        f"{turn.answer}\n{_SETTING_UP}" if turn.needs_llm else f"Built-in answer\n{turn.answer}"
    )


def answer_by_llm(enquiry: Enquiry, *, agreed: bool) -> None:
    """A reply is printed once it is checked. One that broke off goes to stderr."""
    from sleepreview.explain.client import stream_reply

    server, pieces = enquiry.server, list[str]()
    if not (server.is_local or agreed):
        _seek_consent(enquiry)
    if left_out := enquiry.prompt.left_out:
        warn([f"The prompt had no room for {', '.join(left_out)}. See --llm-context."])
    try:
        stream_reply(server, key_for(server.url), enquiry.prompt.messages, pieces.append)
        turn = enquiry.turn("".join(pieces))
    except Unavailable as error:
        turn = enquiry.turn("".join(pieces), str(error))
    if turn.answer:
        heading = f"{'Incomplete answer' if turn.problem else 'Answer'} by {server.model}, an LLM"
        click.echo(f"{heading}\n{marked_text(turn.answer, turn.marks)}", err=bool(turn.problem))
    if turn.problem:
        raise Unavailable(f"{turn.problem}\nYour question was: {turn.question}")


def _seek_consent(enquiry: Enquiry) -> None:
    server = enquiry.server
    plainly = "" if server.is_encrypted or server.is_loopback else ", unencrypted"
    click.echo(f"This would leave the machine for {server.url}{plainly}:\n", err=True)
    click.echo(f"{enquiry.prompt.text}\n", err=True)
    if not (sys.stdin and sys.stdin.isatty() and click.confirm("Send it?", err=True)):
        raise Unavailable("Nothing was sent. To agree without being asked, add --llm-send.")
