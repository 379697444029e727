"""Many nights at once."""

from functools import partial

from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Host


def install(host: Host) -> None:
    show = partial(_show, host)
    host.add_action(
        Action("cohort.open", Menu.TOOLS, "Cohort…", show, needs_night=False, section="cohort")
    )
    host.add_start_entry("Check a cohort", "A folder of nights, or a table of epochs", show)


def _show(host: Host) -> None:
    from sleepreview.gui.cohort.dialog import CohortDialog

    dialog = host.window.findChild(CohortDialog) or CohortDialog(host)
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()
