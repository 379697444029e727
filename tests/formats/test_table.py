from datetime import datetime

import numpy as np
import pytest

from sleepreview.domain.errors import InputError
from sleepreview.formats.clock import read_times
from sleepreview.formats.results import csv_text
from sleepreview.formats.table import read_table
from sleepreview.formats.text import decode


@pytest.fixture
def table(tmp_path):
    def read(text):
        (tmp_path / "table.csv").write_bytes(text.encode())
        return read_table(tmp_path / "table.csv", known=("time", "bpm"))

    return read


@pytest.mark.parametrize(
    "text",
    [
        "time,bpm\n1000,61.5\n1005,62\n",
        "sep=;\nTime;BPM\n1000;61,5\n1005;62\n",
        'time,bpm\n"1,000.0",61.5\n"1,005.0",62\n',
        "Watch export\n\ntime\tbpm\n[s]\t[1/min]\n1000\t61,5\n\n1005\t62\n",
        "time   bpm\n1000   61.5\n1005   62\n",
        "bpm,time,\n61.5,1000,\n# a pause\nbpm,time,\n62,1005,\n",
        "time [ms],bpm\n1000000,61.5\n1005000,62\n",
    ],
)
def test_every_dialect_gives_the_same_numbers(table, text):
    found = table(text)
    assert read_times(found, found.require("time")).seconds.tolist() == [1000, 1005]
    assert found.numbers(found.require("bpm")).tolist() == [61.5, 62]


@pytest.mark.parametrize("cell", ["inf", "-Inf", "#DIV/0!"])
def test_a_division_by_zero_is_a_missing_value(table, cell):
    found = table(f"time,ratio\n0,1.5\n5,{cell}\n")
    np.testing.assert_equal(found.numbers(1, missing_ok=True), [1.5, np.nan])
    with pytest.raises(InputError, match="line 3"):
        found.numbers(1)


def test_a_cell_that_is_no_number_names_its_line(table):
    found = table("time,bpm\n0,61\n\n5,n/a\n")
    assert np.isnan(found.numbers(1, missing_ok=True)[1])
    with pytest.raises(InputError, match="line 4: 'n/a' in column 'bpm'"):
        found.numbers(1)


def test_a_comma_that_may_mean_thousands_is_not_guessed(table):
    with pytest.raises(InputError, match="decimals or thousands"):
        table("time\tbpm\n0\t1,234\n").numbers(1)


def test_a_missing_column_lists_those_that_are_there(table):
    with pytest.raises(InputError, match="'time', 'pulse'"):
        table("time,pulse\n0,61\n").require("bpm")


def test_a_change_of_time_zone_loses_no_hour(table):
    times = read_times(table("time\n2024-03-31T01:59:30+01:00\n2024-03-31T03:00:00+02:00\n"), 0)
    assert (times.seconds.tolist(), times.start) == ([0, 30], datetime(2024, 3, 31, 1, 59, 30))


def test_written_text_is_no_formula_and_reads_back(table):
    texts = ["=1+1", "@x", "-2+3", "'=a", 'a,"b"\nc']
    written = csv_text(["time", "bpm"], enumerate(texts))
    assert "0,'=1+1\n1,'@x\n2,'-2+3\n" in written
    assert table(written).texts(1) == texts


def test_accents_survive_two_encodings_in_one_file_and_decomposition():
    assert decode("Éveil, Désat, ".encode() + "Durée".encode("cp1252"), "") == "Éveil, Désat, Durée"
    assert decode("E\u0301veil".encode(), "") == "Éveil"
