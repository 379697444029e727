"""The manual's commands run, and its links lead somewhere.

A block marked `text` needs the reader's own files, so its commands are only parsed.
"""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from sleepreview.cli.main import cli

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("resources/**/*.md")),
]


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def commands(*languages):
    lines = (
        line
        for page in PAGES
        for language, text in blocks(page)
        if language in languages
        for line in text.replace("\\\n", " ").splitlines()
    )
    found = (shlex.split(line, comments=True) for line in lines if re.match(r"sleepreview\b", line))
    return list(dict.fromkeys(tuple(words[1:]) for words in found))


def opens_the_window(words):
    if words[:1] == ("demo",):
        return "--write" not in words
    return not words or words[0] not in cli.list_commands(None)


@pytest.mark.parametrize("words", commands("", "sh", "text"), ids=" ".join)
def test_a_command_has_only_options_that_exist(words):
    command, rest = cli, list(words)
    while rest and hasattr(command, "list_commands") and rest[0] in command.list_commands(None):
        command = command.get_command(None, rest.pop(0))
    command = cli.get_command(None, "open") if command is cli else command
    known = {name for option in command.params for name in (*option.opts, *option.secondary_opts)}
    assert {word for word in rest if word.startswith("--")} <= known


@pytest.mark.timeout(900)
def test_the_commands_and_the_python_example_run_on_the_demo(run, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run("demo", "--write", ".", "--truth").exit_code == 0
    for words in commands("", "sh"):
        if "--screenshot" in words:
            # A short stretch keeps the models that follow the staging quick.
            subprocess.run([sys.executable, "-m", "sleepreview", *words, "--to", "600"], check=True)
        elif not opens_the_window(words) and words[0] != "demo":
            result = run(*words)
            assert result.exit_code == 0, f"{shlex.join(words)}: {result.stderr}"
    (example,) = (text for kind, text in blocks(ROOT / "docs/commands.md") if kind == "python")
    exec(example)
    assert capsys.readouterr().out.endswith(" W\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        linked = page.parent / name if name else page
        assert linked.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles}


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []
