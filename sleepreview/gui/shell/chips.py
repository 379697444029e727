"""A stage drawn as a small labelled tile."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from sleepreview.domain.stage import Stage
from sleepreview.gui.theme import Theme


def draw_stage(
    painter: QPainter, box: QRectF, stage: Stage, theme: Theme, *, solid: bool = True
) -> None:
    """Solid for what a person scored, outlined for what a program proposed."""
    colour = theme.stage(stage)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QPen(QColor(colour), 1.5))
    painter.setBrush(QColor(colour if solid else theme.tint(colour, 0.12)))
    painter.drawRoundedRect(box.adjusted(1, 1, -1, -1), 4, 4)
    painter.setPen(QColor(theme.on(colour) if solid else theme.text))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, stage.value)
    painter.restore()
