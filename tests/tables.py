"""Reading back the tables that commands write."""

import csv


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))
