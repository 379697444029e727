"""The name under which this user's edits are recorded."""

from sleepreview.gui.host import Host, Night

_SETTING = "scorer"


def use_remembered_name(host: Host, night: Night) -> None:
    if name := host.settings.get(_SETTING, ""):
        night.workspace.user = name


def score_as(host: Host, name: str) -> None:
    host.workspace.user = name
    host.settings.set(_SETTING, name)
