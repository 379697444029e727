"""The current epoch's heart rate or acceleration as the four images that the classifier sees."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QGridLayout, QSizePolicy, QWidget

from sleepreview.domain.body import Sensor, Series
from sleepreview.domain.span import Span
from sleepreview.gui.host import Night
from sleepreview.gui.wearables.opinions import Opinions
from sleepreview.gui.widgets import plain_label, plain_tooltip
from sleepreview.learned.images.pictures import Pictures, drawable, epoch_images
from sleepreview.learned.images.transforms import Transform

_SIZE = 200
_CAPTIONS = {
    Transform.RECURRENCE: ("Recurrence plot", "Dark where two moments have the same value."),
    Transform.GRAMIAN: ("Gramian field", "Light and dark show a rise or fall between two moments."),
    Transform.MARKOV: ("Markov field", "Light where one moment's level often leads to another's."),
    Transform.SPECTROGRAM: ("Spectrogram", "Time runs across and frequency up, to 10 Hz."),
}
_NO_SIGNAL = (
    "This night has no heart rate and no raw acceleration to draw. "
    "File › Attach watch files… adds them."
)


class Picture(QWidget):
    """As large a square as fits."""

    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.setMinimumSize(48, 48)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

    def sizeHint(self) -> QSize:
        return QSize(_SIZE // 2, min(self.width(), 2 * _SIZE))

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self.updateGeometry()

    def show_pixels(self, pixels: Pictures | None) -> None:
        self.image = QImage()
        if pixels is not None:
            height, width, _ = pixels.shape
            rgb = QImage.Format.Format_RGB888
            self.image = QImage(pixels.tobytes(), width, height, 3 * width, rgb).copy()
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        side = min(self.width(), self.height())
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(QRect(0, 0, side, side), self.image)


class ImagesPane(QWidget):
    def __init__(self, opinions: Opinions, night: Night) -> None:
        super().__init__()
        self._opinions, self._workspace = opinions, night.workspace
        self._series: dict[Sensor, Series] = {}
        self.sensor = QComboBox()
        self.sensor.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.sensor.setAccessibleName("Signal")
        self.summary = plain_label(wrap=True, role="muted")
        self.pictures = {transform: Picture() for transform in Transform}
        grid = QGridLayout(self)
        grid.addWidget(self.sensor, 0, 0, 1, 2)
        grid.addWidget(self.summary, 1, 0, 1, 2)
        for place, (transform, picture) in enumerate(self.pictures.items()):
            title, meaning = _CAPTIONS[transform]
            picture.setAccessibleName(title)
            picture.setToolTip(plain_tooltip(meaning))
            grid.addWidget(plain_label(title), 2 + place // 2 * 2, place % 2)
            grid.addWidget(picture, 3 + place // 2 * 2, place % 2)
            grid.setColumnStretch(place % 2, 1)
        grid.setRowStretch(grid.rowCount(), 1)
        self.sensor.activated.connect(lambda: self._draw())
        night.subscribe(night.workspace.cursor.changed, self._draw)
        night.subscribe(opinions.changed, self._take_signals)
        opinions.ensure()
        self._take_signals()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._draw()

    def _take_signals(self) -> None:
        body, chosen = self._opinions.body, self.sensor.currentText()
        self._series = dict(drawable(body)) if body else {}
        self.sensor.clear()
        self.sensor.addItems([sensor.words.capitalize() for sensor in self._series])
        self.sensor.setCurrentText(chosen)
        self.sensor.setVisible(len(self._series) > 1)
        self._draw()

    def _draw(self) -> None:
        if not self.isVisible():
            return
        index, images = self._workspace.cursor.index, {}
        text = _NO_SIGNAL if self._opinions.body else "Reading the heart and movement…"
        if self._series:
            sensor, series = list(self._series.items())[self.sensor.currentIndex()]
            images = epoch_images(series, index, _SIZE)
            text = _described(sensor, series, index) if images else f"no usable {sensor.words}"
            text = f"Epoch {index + 1}: {text}."
        self.summary.setText(text)
        for transform, picture in self.pictures.items():
            picture.show_pixels(images.get(transform))


def _described(sensor: Sensor, series: Series, index: int) -> str:
    if sensor is Sensor.ACCELERATION:
        return "acceleration, with x red, y green and z blue"
    bpm = series.between(*Span.of_epoch(index)).values
    return f"heart rate of {bpm.min():.0f} to {bpm.max():.0f} a minute"
