"""Gives a theme to Qt: the palette for every widget, and a style sheet for the window's frame."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from sleepreview.gui.theme import DARK, LIGHT, Theme

_Role = QPalette.ColorRole


def theme_for(choice: str) -> Theme:
    """The theme for "light", "dark", or anything else, which follows the system."""
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    return {"light": LIGHT, "dark": DARK}.get(choice, DARK if system_is_dark else LIGHT)


def apply_theme(theme: Theme, window: QWidget) -> None:
    # Fusion is the one style that follows the palette on every system.
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(_palette(theme))
    window.setStyleSheet(_style_sheet(theme, QApplication.font().pointSizeF()))


def _palette(theme: Theme) -> QPalette:
    button = theme.tint(theme.muted, 0.2 if theme.dark else 0.03)
    palette = QPalette(QColor(button), QColor(theme.window))
    for colour, roles in (
        (theme.text, (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText)),
        (theme.text, (_Role.HighlightedText,)),
        (theme.base, (_Role.Base, _Role.ToolTipBase)),
        (theme.tint(theme.muted, 0.06), (_Role.AlternateBase,)),
        (theme.tint(theme.accent, 0.3), (_Role.Highlight,)),
        (theme.accent, (_Role.Link, _Role.LinkVisited, _Role.Accent)),
        (theme.muted, (_Role.PlaceholderText,)),
        (theme.border, (_Role.Mid,)),
    ):
        for role in roles:
            palette.setColor(role, QColor(colour))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(theme.tint(theme.muted, 0.65)))
    return palette


def _style_sheet(t: Theme, font_pt: float) -> str:
    hover, faded = t.tint(t.accent, 0.10), t.tint(t.muted, 0.65)
    unticked = f"width: 12px; height: 12px; background: {t.base}; border: 1px solid {t.muted};"
    banners = "".join(
        f'QFrame[banner="{level}"] {{ background: {t.tint(colour)}; '
        f"border-left: 4px solid {colour}; border-bottom: 1px solid {t.border}; }}"
        for level, colour in (("info", t.accent), ("warning", t.warning), ("error", t.bad))
    )
    return f"""
    QMainWindow::separator {{ background: {t.window}; width: 4px; height: 4px; }}
    QSplitter::handle {{ background: {t.window}; }}
    QMainWindow::separator:hover {{ background: {t.accent}; }}
    QMenuBar {{ background: {t.window}; }}
    QMenuBar::item {{ padding: 4px 8px; background: transparent; }}
    QMenuBar::item:selected {{ background: {t.selection}; border-radius: 4px; }}
    QMenu {{ background: {t.window}; border: 1px solid {faded}; padding: 3px 0; }}
    QMenu::item:selected {{ background: {t.selection}; }}
    QMenu::item:disabled {{ color: {faded}; }}
    QMenu::separator {{ background: {t.border}; height: 1px; margin: 3px 6px; }}
    QToolBar {{ background: {t.window}; border: 0; border-bottom: 1px solid {t.border};
        spacing: 2px; padding: 1px 4px; }}
    QToolBar QToolButton {{ border: 0; border-radius: 4px; padding: 3px 5px; }}
    QToolBar QToolButton[menuButton="true"] {{ padding-right: 14px; }}
    QToolBar QToolButton::menu-indicator {{ subcontrol-position: right center; right: 4px; }}
    QToolBar QToolButton:hover, QToolBar QToolButton:checked {{ background: {t.selection}; }}
    QStatusBar {{ background: {t.window}; border-top: 1px solid {t.border}; }}
    QStatusBar::item {{ border: 0; }}
    QMainWindow > QTabBar {{ qproperty-drawBase: 0; }}
    QMainWindow > QTabBar::tab {{ background: {t.window}; color: {t.muted}; padding: 5px 10px;
        border: 0; border-top: 2px solid transparent; }}
    QMainWindow > QTabBar::tab:selected {{ background: {t.base}; color: {t.text};
        border-top: 2px solid {t.accent}; }}
    QProgressBar {{ background: {t.border}; border: 0; border-radius: 3px; max-height: 6px; }}
    QProgressBar::chunk {{ background: {t.accent}; border-radius: 3px; }}
    QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked {{ {unticked} }}
    QRadioButton::indicator:unchecked {{ {unticked} border-radius: 7px; }}
    QLabel[role="muted"] {{ color: {t.muted}; }}
    QLabel[role="good"] {{ color: {t.good}; }}
    QLabel[role="warning"] {{ color: {t.warning}; font-weight: 600; }}
    QLabel[role="bad"] {{ color: {t.bad}; font-weight: 600; }}
    QLabel[role="strong"] {{ font-weight: 600; }}
    QLabel[role="heading"] {{ color: {t.muted}; font-weight: 600; }}
    QLabel[role="title"] {{ font-size: {font_pt * 1.2:.1f}pt; font-weight: 600; }}
    QLabel[role="display"] {{ font-size: {font_pt * 2.6:.1f}pt; font-weight: 600; }}
    QToolButton[role="link"] {{ border: 0; border-radius: 4px; color: {t.accent};
        padding: 1px 3px; }}
    QToolButton[role="link"]:hover, QToolButton[role="link"]:focus {{ background: {hover}; }}
    QToolButton[role="chip"] {{ border: 1px solid {t.border}; border-radius: 4px;
        background: {t.base}; padding: 2px 5px; }}
    QToolButton[role="chip"]:hover, QToolButton[role="chip"]:focus {{ border-color: {t.accent}; }}
    QToolButton[role="chip"]:checked {{ background: {t.selection}; border-color: {t.accent}; }}
    QToolButton[role="chip"]:disabled, QToolButton[role="link"]:disabled {{ color: {faded}; }}
    QPushButton[role="card"] {{ background: {t.base}; border: 1px solid {t.border};
        border-radius: 8px; }}
    QPushButton[role="row"] {{ background: transparent; border: 1px solid transparent;
        border-radius: 6px; }}
    QPushButton[role="card"]:hover, QPushButton[role="card"]:focus, QPushButton[role="row"]:hover,
    QPushButton[role="row"]:focus {{ background: {hover}; border-color: {t.accent}; outline: 0; }}
    QFrame[role="sheet"] {{ background: {t.base}; }}
    QFrame[role="footer"] {{ background: {t.base}; border-top: 1px solid {t.border}; }}
    {banners}
    """
