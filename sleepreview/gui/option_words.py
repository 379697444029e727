"""Messages are shared with the command line, whose options mean nothing in the window."""

import re

_PLACE = "under Analysis \N{SINGLE RIGHT-POINTING ANGLE QUOTATION MARK} Channel roles and scales"
_REWORDINGS = (
    (r" \(--role [^)]*\)", f" {_PLACE}"),
    (r"give --role LABEL=eeg", "give it that role"),
    (r'give --scale( ".*=MICROVOLTS")?', f"set the scale {_PLACE}"),
)


def for_the_window(text: str) -> str:
    for pattern, words in _REWORDINGS:
        text = re.sub(pattern, words, text)
    return text
