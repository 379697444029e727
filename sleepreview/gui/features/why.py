"""The Why pane and its keys, and the statistics beside it."""

from collections.abc import Callable
from functools import partial

from sleepreview.gui.actions import Action, Menu
from sleepreview.gui.host import Host, Night, Pane
from sleepreview.gui.shell.statistics_pane import StatisticsPane
from sleepreview.gui.shell.why_pane import WhyPane
from sleepreview.workspace.jumps import JumpFilter
from sleepreview.workspace.why import restaged_text

ORDER = 16


def install(host: Host) -> None:
    def add(action_id: str, text: str, use: Callable[[WhyPane], None], key: str) -> None:
        run = partial(_in_pane, host, use)
        host.add_action(Action(action_id, Menu.ANALYSIS, text, run, (key,), section="why"))

    host.add_pane(Pane("why", "Why", partial(WhyPane, host), group="why", shown=True))
    host.add_pane(
        Pane("statistics", "Statistics", partial(StatisticsPane, host), group="why", keys=("I",))
    )
    add("why.next_line", "Light up the waves behind the next line", WhyPane.choose_next, "Y")
    add("why.what_if", "What would make this another stage?", WhyPane.ask_next, "Shift+Y")
    host.actions.intercept("go.escape", partial(_let_go, host))
    host.on_night(partial(_follow_restaging, host))


def _in_pane(host: Host, use: Callable[[WhyPane], None]) -> None:
    if isinstance(pane := host.show_pane("why"), WhyPane):
        use(pane)


def _let_go(host: Host) -> bool:
    """Esc goes on to let go of everything else."""
    if isinstance(pane := host.pane_widget("why"), WhyPane):
        pane.let_go()
    return False


def _follow_restaging(host: Host, night: Night) -> None:
    workspace = night.workspace

    def tell() -> None:
        if workspace.analysis is not None and workspace.restaged:
            host.say(restaged_text(workspace.restaged, workspace.analysis.staging.hypnogram))

    night.subscribe(workspace.analysis_changed, tell)
    workspace.jumps.register(JumpFilter("restaged", "Restaged epochs", lambda: workspace.restaged))
