"""Taking out of a warning whatever might tell whose night it is."""

import re
from collections.abc import Iterable
from pathlib import Path

_LEFT_OUT = "[…]"
_SHORTEST_STEM = 3
_TELLING = re.compile(
    r"""
    “.*” | ".*" | (?<!\w)'.*'(?!\w)                        # text quoted from a file
    | (?:(?<![\w%])/|\b[A-Za-z]:\\|\\\\)\S.*?\.[A-Za-z]\w{1,11}\b(?!\.\w|[/\\])   # a path
    | \S+\.(?i:csv|tsv|txt|xlsx|xml|json|edf|bdf|rec|vhdr|vmrk|eeg|set|fdt|fif|sleepreview)\b
    | \b\d{4}-\d\d-\d\d | \b\d\d?[./-]\d\d?[./-]\d{2,4}\b
    | \b\d\d?[ -](?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ -]\d{2,4}\b
    """,
    re.VERBOSE,
)


def without_identifiers(text: str, files: Iterable[Path]) -> str:
    """Without the names of these files, and without any other file name, quotation or date."""
    names = {name for file in files for name in (str(file.absolute()), str(file), file.name)}
    names |= {stem for name in names if len(stem := Path(name).stem) >= _SHORTEST_STEM}
    for name in sorted(names, key=len, reverse=True):
        text = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", _LEFT_OUT, text)
    return _TELLING.sub(_LEFT_OUT, text)
