"""XML from other programs. Entities are refused, never expanded."""

import math
import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from sleepreview.domain.errors import InputError
from sleepreview.formats.numbers import parse_number
from sleepreview.formats.text import quoted


def parse_xml(text: str, path: Path) -> Element:
    """The root, with namespaces taken off every tag."""
    # The text is already decoded, so what it declares may no longer be true.
    body = re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", text)
    try:
        root: Element = ElementTree.fromstring(body)
    except DefusedXmlException:
        cause = "defines XML entities, which are not expanded"
        raise InputError(path, cause, "Export the scoring again without them.") from None
    except ParseError as error:
        cause = f"is damaged or cut short as XML ({error})"
        raise InputError(path, cause, "Export or copy it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def text_in(element: Element, *tags: str) -> str:
    return next(filter(None, (element.findtext(tag, "").strip() for tag in tags)), "")


def number_in(element: Element, tag: str, path: Path) -> float:
    """NaN where the tag is absent or empty."""
    text = text_in(element, tag)
    number = parse_number(text)
    if text and math.isnan(number):
        raise InputError(path, f"<{tag}> holds {quoted(text)}, not a number", "Correct the file.")
    return number


def measured(values: dict[str, float]) -> dict[str, float]:
    return {name: value for name, value in values.items() if math.isfinite(value)}
