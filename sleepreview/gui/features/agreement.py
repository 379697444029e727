"""The Agreement pane, and a way for the jump keys through its differences."""

from sleepreview.gui.agreement.pane import JUMP_FILTER, AgreementPane
from sleepreview.gui.analyser import METHOD_TITLES
from sleepreview.gui.host import Host, Night, Pane
from sleepreview.workspace.comparing import Comparing
from sleepreview.workspace.jumps import JumpFilter


def install(host: Host) -> None:
    host.add_pane(Pane("agreement", "Agreement", lambda night: _build(host, night), group="why"))


def _build(host: Host, night: Night) -> AgreementPane:
    comparing = Comparing(night.workspace, METHOD_TITLES)
    title = "Differences in the Agreement pane"
    night.workspace.jumps.register(
        JumpFilter(JUMP_FILTER, title, comparing.differences, suggest=comparing.suggestion)
    )
    return AgreementPane(host, night, comparing)
