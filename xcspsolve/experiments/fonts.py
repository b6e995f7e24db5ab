"""Finds fonts for the characters of a figure that Matplotlib's own font lacks."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any


def _other_fonts() -> Iterator[Any]:
    """Those that Matplotlib has listed, and then any that were installed since it made its list."""
    from matplotlib import font_manager

    manager = font_manager.fontManager
    listed = list(manager.ttflist)
    yield from sorted(listed, key=lambda font: (font.style != "normal", font.weight != 400, font.name))
    for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in listed}):
        with suppress(OSError, RuntimeError):
            manager.addfont(path)
    yield from manager.ttflist[len(listed) :]


def _characters_in(path: str) -> set[str]:
    from matplotlib.ft2font import FT2Font

    try:
        return set(map(chr, FT2Font(path).get_charmap()))
    except (OSError, RuntimeError):
        return set()


def add_fonts(drawing: Any) -> str:
    """Gives each text the fonts that it needs. Returns the characters that no font has."""
    from matplotlib.font_manager import FontProperties, findfont
    from matplotlib.text import Text

    texts = drawing.findobj(Text)
    wanted = dict.fromkeys([c for text in texts for c in text.get_text() if not c.isspace()])
    missing, families = wanted.keys() - _characters_in(findfont(FontProperties())), []
    if not missing:
        return ""
    for font in _other_fonts():
        # Matplotlib's Last Resort font has every character, as a box.
        if "Last Resort" not in font.name and (found := missing & _characters_in(font.fname)):
            families.append(font.name)
            missing -= found
        if not missing:
            break
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *families])
    return "".join([c for c in wanted if c in missing])
