"""Reading the reports back."""

import csv

from pypdf import PdfReader


def pages_of(path):
    return [" ".join(page.extract_text().split()) for page in PdfReader(path, strict=True).pages]


def text_of(path):
    return " ".join(pages_of(path))


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
