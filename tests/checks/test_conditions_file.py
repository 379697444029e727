import re

import numpy as np
import pytest

from sleepreview.analysis.check_inputs import night_signals
from sleepreview.checks.conditions import load_conditions, shipped_conditions_path
from sleepreview.checks.verdicts import judge
from sleepreview.domain.errors import InputError
from sleepreview.domain.recording import Channel, Recording
from sleepreview.domain.role import Role
from tests.checks.nights import obedient_night

SHIPPED = shipped_conditions_path().read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("right", "wrong", "said"),
    [
        ("version = 1", "version = 2", "newer"),
        ("trend_share = 0.5", "trend_share = 50", "less than or equal to 1"),
        ("trend_share = 0.5", "trend_share = half", "not valid TOML"),
        ("trend_share = 0.5", "trendshare = 0.5", "not a known setting"),
        ('signal = "HF"', 'signal = "VHF"', "not among the signals"),
        ('stage = "N3"', 'stage = "N5"', "'N3'"),
        ('expect = "falls"', 'expect = "drops"', "'falls'"),
        ('than = ["N1", "N2"]', 'than = ["N1", "N3"]', "against itself"),
        ('name = "[HR] REM ↑"', 'name = "[HR] NREM ↓"', "earlier condition"),
        ('condition = "[HR] REM ↑"', 'condition = "REM up"', "no condition is named"),
        ('stages = ["N2"]', 'stages = ["N2", "W"]', "one side"),
        ("highest = 220", "highest = 20", "not above lowest"),
    ],
)
def test_a_mistake_is_named_by_its_line(tmp_path, right, wrong, said):
    lines = SHIPPED.splitlines()
    at = lines.index(right)
    lines[at] = wrong
    (path := tmp_path / "mine.toml").write_text("\n".join(lines), encoding="utf-8")
    with pytest.raises(InputError, match=rf"line {at + 1}\b") as raised:
        load_conditions(path)
    assert said in str(raised.value)


def test_the_files_own_example_adds_a_signal_from_a_channel(tmp_path):
    example = SHIPPED[SHIPPED.index("# [signals.EDA]") : SHIPPED.index("# ---- Conditions")]
    text = SHIPPED + re.sub(r"(?m)^# ?", "", example)
    (path := tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    hypnogram, like = obedient_night()
    skin = Channel.of("GSR", np.repeat(like["AC"], 30), rate_hz=1, role=Role.SKIN_CONDUCTANCE)
    recording, conditions = Recording(path, 30.0 * len(hypnogram), (skin,)), load_conditions(path)
    verdict = judge(hypnogram, night_signals(recording, conditions).signals, conditions)[-1]
    assert (verdict.condition, verdict.outcome) == ("[EDA] Awake > Sleep", "met")
