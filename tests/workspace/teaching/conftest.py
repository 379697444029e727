import pytest

from sleepreview.domain.stage import Stage
from sleepreview.workspace.comparing import Side
from sleepreview.workspace.teaching.lessons import simulated_examples
from sleepreview.workspace.teaching.reference import Reference


@pytest.fixture(scope="session")
def reference():
    """The lessons' simulated night, with its true stages as the one scorer."""
    return simulated_examples()


@pytest.fixture(scope="session")
def panel(reference):
    """Five made-up scorers: four against the rules on 14-19, and split 3 to 2 on 40-45."""

    def scorer(number):
        changes = dict.fromkeys(range(14, 20), Stage.W) if number else {}
        changes |= dict.fromkeys(range(40, 46), Stage.N3) if number < 2 else {}
        return Side(str(number), f"s{number}", reference.staged.with_stages(changes), str(number))

    return Reference(reference.analysis, [scorer(number) for number in range(5)])
