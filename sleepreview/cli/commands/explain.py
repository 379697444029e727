"""`sleepreview explain`."""

from pathlib import Path

import click

from sleepreview.analysis.epoch_facts import epoch_facts
from sleepreview.cli.asking import answer_built_in, answer_by_llm
from sleepreview.cli.recording_options import RecordingOptions, recording_options
from sleepreview.cli.staging_options import staged, staging_options
from sleepreview.domain.errors import InputError
from sleepreview.explain import server as llm
from sleepreview.explain.answering import Enquiry
from sleepreview.explain.trace_text import trace_text


@click.command()
@click.argument("recording", type=click.Path(path_type=Path))
@click.option("--epoch", type=int, required=True, metavar="N", help="Counted from 1.")
@click.option("--ask", metavar="QUESTION", help='Such as "why not N2?".')
@click.option("--llm-url", metavar="URL", help="Ask this server, not the built-in answers.")
@click.option("--llm-model", metavar="NAME", help="The model, as the server names it.")
@click.option(
    "--llm-context",
    type=click.IntRange(*llm.CONTEXT_TOKENS_RANGE),
    default=llm.CONTEXT_TOKENS,
    show_default=True,
    metavar="TOKENS",
    help="What the model can hold, prompt and reply together.",
)
@click.option(
    "--llm-timeout",
    type=click.IntRange(*llm.TIMEOUT_RANGE_S),
    default=llm.TIMEOUT_S,
    show_default=True,
    metavar="S",
    help="The longest wait for the next word.",
)
@click.option("--llm-send", is_flag=True, help="Send to a server that is not local, unasked.")
@click.option("--show-prompt", is_flag=True, help="Print what an LLM would get, and send nothing.")
@staging_options
@recording_options
def command(
    recording: Path,
    epoch: int,
    ask: str | None,
    llm_url: str | None,
    llm_model: str | None,
    llm_context: int,
    llm_timeout: int,
    llm_send: bool,
    show_prompt: bool,
    method: str,
    profile: Path | None,
    options: RecordingOptions,
) -> None:
    """Say why an epoch got its stage, or answer a question about it."""
    if (llm_url is not None or llm_model is not None) and not (llm_url and llm_model):
        raise click.UsageError("Give both --llm-url and --llm-model.")
    if not (ask or "").strip() and (ask is not None or llm_url or show_prompt):
        raise click.UsageError("Give a question with --ask.")
    server = llm.Server(
        llm.base_url(llm_url) if llm_url else "", llm_model or "", llm_context, llm_timeout
    )
    night = options.open(recording)
    if not 1 <= epoch <= night.epoch_count:
        remedy = f"Give an epoch from 1 to {night.epoch_count}."
        raise InputError(recording, f"has no epoch {epoch}", remedy)
    facts = epoch_facts(staged(night, method, profile, options), epoch - 1)
    if ask is None:
        click.echo(trace_text(facts.trace))
    elif show_prompt:
        click.echo(Enquiry.of(ask, facts, server).prompt.text)
    elif llm_url:
        answer_by_llm(Enquiry.of(ask, facts, server), agreed=llm_send)
    else:
        answer_built_in(ask, facts)
