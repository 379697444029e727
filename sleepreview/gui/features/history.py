"""The history pane."""

from functools import partial

from sleepreview.gui.host import Area, Host, Pane
from sleepreview.gui.review.history_pane import HistoryPane

ORDER = 60


def install(host: Host) -> None:
    build = partial(HistoryPane, host)
    host.add_pane(Pane("history", "History", build, Area.RIGHT, group="why", keys=("H",)))
