"""The icon files of Windows and macOS, drawn from `resources/icon.svg`."""

from pathlib import Path

from PIL import Image, ImageOps

from sleepreview.gui.shell.logo import logo_image

_WINDOWS_SIDES = (16, 20, 24, 32, 40, 48, 64, 256)
# An icon in the Dock leaves a margin around its tile.
_MACOS_TILE, _MACOS_MARGIN = 824, 100


def write_icon(path: Path) -> Path:
    """An `.ico` or an `.icns`, as the name ends."""
    if path.suffix == ".icns":
        ImageOps.expand(_drawn(_MACOS_TILE), _MACOS_MARGIN, (0, 0, 0, 0)).save(path)
    else:
        *smaller, largest = images = [_drawn(side) for side in _WINDOWS_SIDES]
        largest.save(path, sizes=[image.size for image in images], append_images=smaller)
    return path


def _drawn(side: int) -> Image.Image:
    drawn = logo_image(side)
    image = drawn.convertToFormat(drawn.Format.Format_RGBA8888)
    return Image.frombytes("RGBA", (side, side), bytes(image.constBits()))
