import pytest

from sleepreview.domain.errors import InputError
from sleepreview.rules.profile import load_profile, save_profile


def test_a_copy_needs_only_what_it_changes_and_survives_saving(tmp_path):
    path = tmp_path / "lab.toml"
    path.write_text("[limits]\nslow_wave_share = 0.3\n")
    profile = load_profile(path)
    assert profile.limits.slow_wave_share == 0.3
    assert profile.detectors == load_profile().detectors
    save_profile(profile, path)
    assert load_profile(path) == profile


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[limits]\n\nslow_wave_shar = 0.3", "line 3, limits.slow_wave_shar: not a known setting"),
        ("[limits]\nslow_wave_share = 20", "line 2, limits.slow_wave_share"),
        ("[detectors.spindles]\nband_hz = [16, 11]", "line 2.*first number must be below"),
        ("[limits]\nslow_wave_share = 0,3", "not valid TOML.*line 2"),
        ("version = 2\n[new]\nkey = 1", "needs a newer sleepreview"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, cause):
    path = tmp_path / "lab.toml"
    path.write_text(text, "utf-8")
    with pytest.raises(InputError, match=cause):
        load_profile(path)
