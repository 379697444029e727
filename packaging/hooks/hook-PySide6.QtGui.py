"""Only the Qt plug-ins that the window uses. The others bring in GTK, QML and GPL-only code."""

import re
from pathlib import Path

from PyInstaller.utils.hooks.qt import add_qt6_dependencies

_UNUSED = re.compile(
    r"egl|evdev|tslib|tuiotouch|linuxfb|minimal|vkkhr|vnc|gtk|virtualkeyboard|glx|-server"
    r"|q(pdf|tga|tiff|wbmp|webp|gif|jpeg)"
)

hiddenimports, found, datas = add_qt6_dependencies(__file__)
binaries = [(file, place) for file, place in found if not _UNUSED.search(Path(file).name)]
