from datetime import datetime

import numpy as np
import pytest

from sleepreview.domain.body import Sensor, WatchFile
from sleepreview.domain.errors import InputError
from sleepreview.domain.role import Role
from sleepreview.formats.recording import open_recording
from sleepreview.formats.watch import read_watch_file, recognise_sensor
from tests.watch_nights import write_watch_night


@pytest.fixture
def read(tmp_path):
    def read(text, sensor=Sensor.HEART_RATE, offset_s=0.0, encoding="utf-8", **night):
        path = tmp_path / "export.csv"
        path.write_text(text, encoding)
        return read_watch_file(WatchFile(path, sensor, offset_s), **night)

    return read


def test_an_untidy_export_is_cleaned_and_counted(read):
    export = read("time_s,bpm\n-400000,90\n10,61\n0,60\n10,61\n5,\n15,62\n99,70\n", stop_s=60)
    assert export.series.times_s.tolist() == [0, 10, 15]
    assert export.series.values.tolist() == [60, 61, 62]
    assert export.dropped == {
        "without a value": 1,
        "repeating a time": 1,
        "before the night": 1,
        "after the night": 1,
    }


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("time_s;bpm\r\n0,5;60\r\n5,5;61\r\n", "utf-16"),
        ("My watch\n\nHeart rate (bpm),Time [s]\n60,0.5\n61,5.5\n", "utf-8-sig"),
        ("Time (ms),HR\n500,60\n5500,61\n", "utf-8"),
        ("0.5,60\n5.5,61\n", "utf-8"),
    ],
)
def test_however_it_was_saved(read, text, encoding):
    series = read(text, encoding=encoding).series
    assert (series.times_s.tolist(), series.values.tolist()) == ([0.5, 5.5], [60, 61])


@pytest.mark.parametrize("day", ["", "2024-03-{} "])
def test_clock_times_are_aligned_with_the_recording_across_midnight(read, day):
    times = [day.format(13) + "23:58:00", day.format(13) + "23:59:30", day.format(14) + "00:00:30"]
    text = "time,bpm\n" + "".join(f"{time},60\n" for time in times)
    export = read(text, offset_s=2, start=datetime(2024, 3, 13, 23, 59))
    assert export.series.times_s.tolist() == [32, 92]


def test_times_from_1970_need_the_offset_that_the_message_gives(read):
    text = "time_s,bpm\n1700000000,60\n1700000005,61\n"
    with pytest.raises(InputError, match="an offset of -1700000000 s"):
        read(text)
    assert read(text, offset_s=-1700000000).series.times_s.tolist() == [0, 5]


@pytest.mark.parametrize(
    ("text", "sensor", "cause"),
    [
        ("time_s,counts\n0,0\n15,3\n", Sensor.HEART_RATE, "no column 'bpm'"),
        ("time_s,bpm\n0,60\n1,61\n", Sensor.BEATS, "holds heart rate"),
        ("time_s\n0.81\n0.79\n0.84\n", Sensor.BEATS, "not the intervals"),
        ("time_s,bpm\n0,60\n5,fast\n", Sensor.HEART_RATE, "line 3"),
        ("time_s,bpm\n", Sensor.HEART_RATE, "no rows"),
        ("time_s,bpm\n0,\n", Sensor.HEART_RATE, "no row with a value"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(read, text, sensor, cause):
    with pytest.raises(InputError, match=cause):
        read(text, sensor)


def test_a_scoring_is_no_watch_file(tmp_path):
    folder = write_watch_night(tmp_path)
    assert recognise_sensor(folder / "acceleration.csv") is Sensor.ACCELERATION
    with pytest.raises(InputError, match="time_s,bpm"):
        recognise_sensor(folder / "scoring.csv")


def test_any_of_a_nights_files_opens_the_same_night(tmp_path):
    folder = write_watch_night(tmp_path)
    one, other = (open_recording(folder / name) for name in ("activity.csv", "heart_rate.csv"))
    assert (one.path, one.fingerprint, one.epoch_count) == (other.path, other.fingerprint, 100)
    assert [c.role for c in one.channels] == [Role.PULSE, Role.ACTIVITY, *[Role.ACCELEROMETER] * 3]


def test_a_gap_is_drawn_as_a_gap(tmp_path):
    path = tmp_path / "my watch.csv"
    path.write_text("time_s,bpm\n0,60\n5,61\n10,62\n100,70\n105,71\n")
    samples = open_recording(path).channels[0].read()
    assert samples[[7, 102]].tolist() == [61, 70]
    assert np.isnan(samples[30:100]).all()
