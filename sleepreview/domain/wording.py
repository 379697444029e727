"""Small turns of English that many messages share."""


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it keeps the capitals of N2 or EEG further on."""
    return text[:1].upper() + text[1:]
