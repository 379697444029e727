"""What a click on a mark in an answer does."""

from sleepreview.domain.stage import Stage, index_at
from sleepreview.explain.turn import Mark, MarkKind
from sleepreview.gui.host import Host
from sleepreview.gui.shell.why_pane import WhyPane
from sleepreview.workspace.why import Line, Style


def follow(host: Host, mark: Mark) -> None:
    match mark.kind:
        case MarkKind.EVENT:
            _show_event(host, mark.about)
        case MarkKind.RULE:
            _show_rule(host, mark.about)
        case MarkKind.UNSUPPORTED:
            host.say(f"Unsupported: {mark.about}.")


def _show_event(host: Host, event_id: str) -> None:
    """The cursor stays, since another epoch would show another conversation."""
    workspace = host.workspace
    event, page = workspace.events.all.get(event_id), workspace.cursor.page
    if event is None:
        host.say("That event is no longer there.")
        return
    workspace.events.highlight([event_id])
    in_view = event.end_s > page.start_s and event.onset_s < page.stop_s
    host.say("" if in_view else f"It is lit up in epoch {index_at(event.onset_s) + 1}.")


def _show_rule(host: Host, rule_id: str) -> None:
    """Chooses its line in the Why pane, which lights up the waves behind it."""
    from sleepreview.rules.catalogue import all_rules

    rule = next((rule for rule in all_rules() if rule.id == rule_id), None)
    pane = host.show_pane("why")
    if rule and isinstance(pane, WhyPane):
        pane.let_go()
        if _line_of(pane, rule_id) is None and rule.stage is not Stage.UNSCORED:
            pane.ask(rule.stage)
        if line := _line_of(pane, rule_id):
            pane.view.clicked.emit(line)
            pane.view.scroll_to_chosen()
            return
    host.say(f"{rule_id} is not in this epoch's trace. {rule.summary if rule else ''}")


def _line_of(pane: WhyPane, rule_id: str) -> Line | None:
    lines = (line for line in pane.view.lines if line.style is Style.RULE)
    return next((line for line in lines if line.text == rule_id), None)
