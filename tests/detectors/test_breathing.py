"""Drawn signals: these test the logic, and say nothing of accuracy."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from sleepreview.analysis.breathing import KINDS, detect_breathing
from sleepreview.detectors.breathing.settings import load_breathing_settings
from sleepreview.domain.errors import Cancelled, InputError
from sleepreview.domain.events import Event, Events
from sleepreview.domain.hypnogram import Hypnogram
from sleepreview.domain.progress import Progress
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from sleepreview.domain.span import Span
from sleepreview.explain.event_reasons import event_reasons
from sleepreview.formats.recording import open_recording

SECONDS = 900


def breaths(role, *changes, rate_hz=25, gain=1.0, offset=0.0):
    """A breath every 4 s. A change is a start, a stop and the size between them."""
    times_s = np.arange(round(SECONDS * rate_hz)) / rate_hz
    size = np.ones(len(times_s))
    for start_s, stop_s, level in changes:
        size[(times_s >= start_s) & (times_s < stop_s)] = level
    noise = np.random.default_rng(0).normal(0, 0.005, len(size))
    samples = offset + gain * (size * np.sin(np.pi * times_s / 2) + noise)
    return Channel.of(role, samples, rate_hz=rate_hz, role=Role(role), unit="")


def oxygen(*falls, lost=(), rate_hz=1, gain=1.0):
    """A fall is the time of its lowest point and its depth."""
    times_s = np.arange(round(SECONDS * rate_hz)) / rate_hz
    spo2 = np.full(len(times_s), 96.0)
    for nadir_s, drop in falls:
        spo2 -= drop * np.interp(times_s - nadir_s, [-15, 0, 4, 12], [0, 1, 1, 0])
    spo2 = spo2.round()
    for start_s, stop_s, value in lost:
        spo2[(times_s >= start_s) & (times_s < stop_s)] = value
    return Channel.of("SpO2", gain * spo2, rate_hz=rate_hz, role=Role.SPO2, unit="%")


def leg(*bursts, rate_hz=200, rest_uv=1.5, label="leg"):
    """A burst is an onset, a duration and a root mean square."""
    times_s = np.arange(round(SECONDS * rate_hz)) / rate_hz
    size = np.full(len(times_s), rest_uv)
    for onset_s, duration_s, size_uv in bursts:
        size[(times_s >= onset_s) & (times_s < onset_s + duration_s)] = size_uv
    samples = size * np.random.default_rng(1).normal(size=len(size))
    return Channel.of(label, samples, rate_hz=rate_hz, role=Role.LEG)


def detect(*channels, rule=None, **options):
    settings = load_breathing_settings().with_rule(rule)
    return detect_breathing(
        Recording(Path("drawn"), SECONDS, channels), settings=settings, **options
    )


def named(found, *kinds):
    return [f"{e.subtype} {e.kind}".strip() for e in found.events.of_kind(*(kinds or KINDS))]


@pytest.mark.parametrize(
    ("rate_hz", "gain", "offset"),
    [(1, 400, 100), (3.3, 1, 0), (10, 1e-6, 0), (12.5, -1, 0), (256, 3e4, 1e5)],
)
def test_an_apnea_is_found_at_any_rate_and_in_any_unit(rate_hz, gain, offset):
    flow = breaths("airflow", (300, 320, 0), rate_hz=rate_hz, gain=gain, offset=offset)
    [apnea] = detect(flow).events
    assert (apnea.kind, apnea.subtype, apnea.channel) == ("apnea", "", "airflow")
    assert (apnea.onset_s, apnea.end_s) == pytest.approx((300, 320), abs=1.5)


@pytest.mark.parametrize(
    ("stop_s", "level", "expected"),
    [
        (308, 0, []),
        (312, 0, ["apnea"]),
        (320, 0.06, ["apnea"]),
        (320, 0.14, ["hypopnea"]),
        (320, 0.65, ["hypopnea"]),
        (308, 0.5, []),
        (312, 0.5, ["hypopnea"]),
        (320, 0.76, []),
        (400, 0, ["apnea"]),
    ],
)
def test_the_manuals_depths_and_ten_seconds(stop_s, level, expected):
    found = detect(breaths("airflow", (300, stop_s, level)), oxygen((stop_s + 18, 4)))
    assert named(found, "apnea", "hypopnea") == expected


@pytest.mark.parametrize(
    ("effort", "subtype"),
    [((300, 324, 0.6), "obstructive"), ((300, 324, 0.02), "central"), ((300, 312, 0.02), "mixed")],
)
def test_effort_gives_the_type(effort, subtype):
    belts = breaths("chest", effort), breaths("abdomen", effort)
    assert named(detect(breaths("airflow", (300, 324, 0)), *belts)) == [f"{subtype} apnea"]


@pytest.mark.parametrize("wiring", [1, -1])
def test_belts_that_cancel_stand_in_for_flow(wiring):
    found = detect(breaths("chest", (300, 324, -1), gain=wiring), breaths("abdomen", gain=50))
    assert named(found) == ["obstructive apnea"]
    assert "effort stands in" in found.warnings[0]


def test_apneas_that_fill_most_of_the_night_keep_their_baseline():
    pauses = [(start_s, start_s + 32, 0.02) for start_s in range(40, 840, 44)]
    assert named(detect(breaths("nasal_pressure", *pauses))) == ["apnea"] * len(pauses)


@pytest.mark.parametrize(
    ("drop", "arousal_s", "by_3", "by_4"),
    [(2, None, 0, 0), (3, None, 1, 0), (4, None, 1, 1), (0, 321, 1, 0), (0, 340, 0, 0)],
)
def test_the_two_hypopnea_rules(drop, arousal_s, by_3, by_4):
    channels = breaths("nasal_pressure", (300, 320, 0.5)), oxygen((338, drop))
    arousals = Events([Event("arousal", arousal_s, 5)] if arousal_s else [])
    for rule, count in (("3", by_3), ("4", by_4)):
        assert len(named(detect(*channels, rule=rule, arousals=arousals), "hypopnea")) == count


def test_one_fall_confirms_one_event():
    flow = breaths("airflow", (280, 296, 0.5), (304, 320, 0.5))
    [hypopnea] = detect(flow, oxygen((336, 4))).events.of_kind("hypopnea")
    assert hypopnea.onset_s == pytest.approx(304, abs=2)


@pytest.mark.parametrize("level", [0.01, np.nan])
def test_a_sensor_that_is_off_is_no_apnea_and_its_backup_takes_over(level):
    off = breaths("airflow", (300, 600, level))
    alone = detect(off, oxygen())
    assert not alone.events
    assert np.flatnonzero(~alone.searched["apnea"]).tolist() == list(range(10, 20))
    [apnea] = detect(off, breaths("nasal_pressure", (440, 460, 0))).events
    assert apnea.channel == "nasal_pressure"


@pytest.mark.parametrize("change", [(300, 900, 0.4), (300, 330, 5)])
def test_a_slipped_sensor_or_a_movement_makes_no_reduction(change):
    assert not detect(breaths("airflow", change)).reductions


@pytest.mark.parametrize("rate_hz", [1, 25, 200])
@pytest.mark.parametrize("shape", [np.zeros_like, np.array, np.cumsum, lambda x: x * np.nan])
def test_a_dead_channel_could_not_run(shape, rate_hz):
    samples = shape(np.random.default_rng(2).normal(size=SECONDS * rate_hz))
    found = detect(Channel.of("Flow", samples, rate_hz=rate_hz, role=Role.AIRFLOW), oxygen())
    assert found.failures["apnea"] == found.failures["hypopnea"] == "No breathing shows on Flow."


def test_could_not_run_is_not_found_nothing():
    assert detect().failures.keys() == set(KINDS)
    quiet = detect(breaths("airflow"), oxygen(), leg())
    assert (len(quiet.events), quiet.failures, quiet.searched.keys()) == (0, {}, set(KINDS))
    assert "SpO2 or arousals" in detect(breaths("airflow")).failures["hypopnea"]
    by_arousals = detect(breaths("airflow"), arousals=Events())
    assert "hypopnea" not in by_arousals.failures
    assert "needs SpO2" in by_arousals.uncountable["hypopnea"]
    assert "hypopnea" in detect(breaths("airflow"), arousals=Events(), rule="4").failures


@pytest.mark.parametrize(("rate_hz", "gain"), [(0.25, 1), (1, 0.01), (3, 0.9999), (256, 1)])
def test_desaturations_at_any_rate_in_percent_or_as_a_share(rate_hz, gain):
    found = detect(oxygen((200, 2), (300, 3), (400, 12), rate_hz=rate_hz, gain=gain)).events
    assert [dict(e.properties) for e in found] == [
        {"drop_pct": 3, "nadir_pct": 93},
        {"drop_pct": 12, "nadir_pct": 84},
    ]
    assert found.end_s == pytest.approx([300, 400], abs=3)


@pytest.mark.parametrize("value", [0, 127, np.nan, 60])
@pytest.mark.parametrize("length_s", [1, 5, 40, 200])
def test_a_dropout_is_no_desaturation(value, length_s):
    found = detect(oxygen((600, 4), lost=[(200, 200 + length_s, value)]))
    assert found.events.end_s == pytest.approx([600], abs=3)


@pytest.mark.parametrize("gain", [0, 80, 0.1])
def test_an_oximeter_in_other_units_could_not_run(gain):
    assert "percent" in detect(oxygen((300, 5), gain=gain)).failures["desaturation"]


@pytest.mark.parametrize("rate_hz", [100, 199.9, 512])
def test_leg_movements_by_size_and_length(rate_hz):
    bursts = (100, 2, 6), (200, 0.2, 40), (300, 1, 25), (500, 9, 25), (700, 12, 25)
    found = detect(leg(*bursts, rate_hz=rate_hz)).events
    assert found.onset_s == pytest.approx([300, 500], abs=0.2)
    assert found.duration_s == pytest.approx([1, 9], abs=0.3)


def test_heartbeats_mains_and_a_noisy_electrode_are_no_movements():
    from_peak = (np.arange(SECONDS * 200) / 200 % 0.7 - 0.35) / 0.012
    beats = leg((400, 2, 25)).read() + 120 * (1 - from_peak**2) * np.exp(-(from_peak**2) / 2)
    hum = 30 * np.sin(2 * np.pi * 60 * np.arange(len(beats)) / 200)
    found = detect(Channel.of("L", beats + hum, rate_hz=200, role=Role.LEG), leg(rest_uv=25))
    [kick] = found.events
    assert (kick.onset_s, kick.end_s) == pytest.approx((400, 402), abs=0.5)
    assert "flat" in detect(leg(rest_uv=0)).failures["leg_movement"]
    assert "slowly" in detect(leg(rate_hz=1)).failures["leg_movement"]


def test_both_legs_make_one_series_which_an_apnea_can_break():
    legs = leg((200, 2, 30), (260, 2, 30), label="L"), leg((230, 2, 30), (310, 2, 30), label="R")
    assert named(detect(*legs)) == ["periodic leg_movement"] * 4
    broken = detect(*legs, breaths("airflow", (300, 320, 0)))
    assert named(broken, "leg_movement") == ["leg_movement"] * 4


def test_wake_and_the_span_leave_events_out():
    found = detect(flow := breaths("airflow", (100, 116, 0), (304, 320, 0), (604, 620, 0)))
    staged = replace(found, hypnogram=Hypnogram.of(["W"] * 10 + ["N2"] * 10 + ["?"] * 10))
    assert staged.events.onset_s == pytest.approx([304, 604], abs=1.5)
    part = detect(flow, span=Span(300, 600))
    assert list(part.events) == [found.events[1]]
    assert part.searched["apnea"].sum() == 10


def test_the_simulated_night_and_its_reasons(simulated_night):
    truth = simulated_night.truth
    arousals = truth.events.of_kind("arousal")
    found = detect_breathing(simulated_night.recording, arousals=arousals)
    for planted in truth.events.of_kind(*KINDS):
        assert found.events.of_kind(planted.kind).overlapping(planted.onset_s, planted.end_s)
    assert found.events.kinds == set(KINDS)
    for event in found.events:
        checks = event_reasons(event, found.settings)
        assert checks
        assert all(check.met for check in checks), checks


def test_a_reason_gives_each_value_against_its_limit():
    found = detect(
        breaths("airflow", (300, 320, 0.5)),
        oxygen((338, 0)),
        arousals=Events([Event("arousal", 322, 5)]),
    )
    checks = event_reasons(found.events[0], found.settings)
    assert [check.met for check in checks] == [True, True, False, True]
    assert checks[0].text == "breaths on airflow are 50% below baseline, 30% needed"
    assert not event_reasons(Event("apnea", 0, 20), found.settings)


def test_the_cache_gives_the_same_and_a_job_can_be_cancelled(simulated_files):
    recording, stopped = open_recording(simulated_files[0]), Progress()
    stopped.cancel()
    with pytest.raises(Cancelled):
        detect_breathing(recording, progress=stopped)
    first = detect_breathing(recording)
    again = detect_breathing(recording, progress=stopped)
    assert (again.events, again.failures) == (first.events, first.failures)
    assert [e.properties for e in again.events] == [e.properties for e in first.events]


def test_a_lab_changes_thresholds_in_its_own_file(home):
    path = home / "config" / "breathing.toml"
    path.parent.mkdir()
    path.write_text("[hypopnea]\nrule = 4\n")
    assert load_breathing_settings().hypopnea.rule == "4"
    for text, cause in (
        ("version = 2", "a newer sleepreview"),
        ("[flow]\napnea_drop = 90", "line 2"),
    ):
        path.write_text(text, "utf-8")
        with pytest.raises(InputError, match=cause):
            load_breathing_settings()


@pytest.mark.parametrize("name", ["nox-90-channels.edf", "psg-ipa-sn5.edf"])
def test_real_montages_have_the_sensors_and_no_apnea(real_data, name):
    found = detect_breathing(open_recording(real_data / "montages" / name), use_cache=False)
    assert {"apnea", "hypopnea", "desaturation"} <= found.searched.keys()
    assert not named(found, "apnea", "desaturation")


def test_a_real_thermistor_is_searched_only_while_it_was_worn(real_data):
    recording = open_recording(real_data / "nights" / "SC4001E0-PSG.edf")
    searched = detect_breathing(recording, use_cache=False).searched["apnea"]
    assert searched[1020:1780].mean() > 0.98
    assert np.r_[searched[:1000], searched[1800:]].mean() < 0.1
