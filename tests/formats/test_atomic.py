import errno

import pytest

from sleepreview.domain.errors import OutputError
from sleepreview.formats.atomic import refuse_to_overwrite, replacing_all


def test_a_failed_write_leaves_the_old_files_and_no_litter(tmp_path):
    old, new = tmp_path / "old.csv", tmp_path / "new.csv"
    old.write_text("kept")
    with pytest.raises(OutputError, match="No space"), replacing_all(old, new) as (first, _):
        first.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_text("utf-8") == "kept"


def test_an_input_is_never_an_output(tmp_path):
    scoring = tmp_path / "scoring.csv"
    scoring.touch()
    with pytest.raises(OutputError, match="also an input"):
        refuse_to_overwrite([tmp_path / "." / "scoring.csv"], [scoring])
