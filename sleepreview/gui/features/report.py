"""The night's report as a PDF."""

import os
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from sleepreview.domain.errors import SleepreviewError
from sleepreview.domain.progress import Progress
from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Host, Level
from sleepreview.gui.jobs import Lane
from sleepreview.gui.review.file_names import ask_where_to_save
from sleepreview.review.places import is_there

ORDER = 23

_KEY = "report"


def install(host: Host) -> None:
    for action_id, text, keys, identifiers in (
        ("report.save", "Report as PDF…", ("Ctrl+P",), False),
        ("report.identified", "Report as PDF, with identifiers…", (), True),
    ):
        host.add_action(
            Action(
                action_id,
                Menu.FILE,
                text,
                partial(_ask, host, identifiers),
                keys,
                section="exchange",
                enabled=lambda: not host.workspace.concealed,
                repeats=False,
            )
        )


def _ask(host: Host, identifiers: bool) -> None:
    night = host.workspace.recording.path
    folder = night.parent if os.access(night.parent, os.W_OK) else Path.home()
    stem = f"{night.stem}-report" if identifiers else "sleep-report"
    names = (folder / f"{stem}{f'-{n}' * (n > 1)}.pdf" for n in count(1))
    suggested = next(name for name in names if not is_there(name))
    if path := ask_where_to_save(host, "Save the report", suggested, "PDF"):
        _when_analysed(host, path, identifiers)


def _when_analysed(host: Host, path: Path, identifiers: bool) -> None:
    """Checks and indices come from jobs. A report made before they end would lack them."""
    if not any(job.for_night and job.lane is not Lane.NOW for job in host.jobs.active):
        _write(host, path, identifiers)
        return
    waiting = host.jobs.start(
        "The report waits for the analysis",
        lambda _: None,
        lambda _: _when_analysed(host, path, identifiers),
    )

    def write_now() -> None:
        waiting.cancel()
        _write(host, path, identifiers)

    text = f"{path.name} will be saved when the analysis has ended."
    host.banner(_KEY, text, Level.INFO, {"Save it now, with what is known": write_now})


def _write(host: Host, path: Path, identifiers: bool) -> None:
    from sleepreview.workspace.report import report_of

    def work(progress: Progress) -> None:
        from sleepreview.reports.night.pdf import write_report

        write_report(report, path, identifiers=identifiers, progress=progress)

    def done(_: None) -> None:
        show = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(path.absolute()))
        host.banner(_KEY, f"The report is saved as {path.name}.", Level.INFO, {"Open it": show})

    host.clear_banner(_KEY)
    try:
        report = report_of(host.workspace)
    except SleepreviewError as error:
        host.show_error(error)
        return
    host.jobs.start(
        "Writing the report", work, done, failed=host.show_error, lane=Lane.NOW, for_night=False
    )
