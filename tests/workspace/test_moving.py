from sleepreview.domain.stage import Stage
from sleepreview.workspace.jumps import JumpFilter


def test_short_pages_skip_no_signal_and_long_ones_hold_still(workspace):
    cursor = workspace.cursor
    cursor.set_page_length(10)
    cursor.step(4)
    assert (cursor.index, cursor.page) == (1, (40, 50))
    cursor.set_page_length(120)
    cursor.step(2)
    assert (cursor.index, cursor.page) == (3, (0, 120))
    cursor.turn_page(99)
    assert (cursor.index, cursor.page) == (19, (480, 600))


def test_jumps_by_time_stop_at_the_ends(workspace):
    workspace.edit.set_stages({i: Stage.W for i in range(20) if i not in (4, 9)})
    workspace.jumps.choose("unscored")
    moves = [workspace.jumps.next] * 3 + [workspace.jumps.previous] * 2
    assert [(move(), workspace.cursor.index) for move in moves] == [
        (True, 4),
        (True, 9),
        (False, 9),
        (True, 4),
        (False, 4),
    ]


def test_a_queue_keeps_its_order_and_settling_an_epoch_is_one_step(workspace):
    def waiting():
        return [index for index in (12, 3, 7) if not workspace.values.get("queue", str(index))]

    def reviewed(index):
        workspace.values.put("queue", str(index), True, text="Reviewed")

    queue = JumpFilter("queue", "Queue", waiting, True, lambda _: Stage.R, reviewed)
    workspace.jumps.register(queue, default=True)
    workspace.jumps.next()
    workspace.jumps.take_suggestion()
    assert (workspace.hypnogram[12], workspace.cursor.index, waiting()) == (Stage.R, 3, [3, 7])
    workspace.cursor.step(1)
    workspace.jumps.next()
    assert workspace.cursor.index == 7
    workspace.history.undo()
    assert (workspace.hypnogram[12], waiting()) == (Stage.UNSCORED, [12, 3, 7])
