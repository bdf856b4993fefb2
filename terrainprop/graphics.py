"""What maps and plots both need of matplotlib: a user's text, its fonts, and the file."""

import functools
import textwrap
import unicodedata
import warnings
from pathlib import Path

from matplotlib import font_manager, rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from terrainprop.errors import InputError
from terrainprop.runtime.files import written_aside

_FORMATS = (".png", ".pdf", ".svg")
_PNG_DPI, _PRINT_DPI = 130, 300  # the second is for the rasters within a PDF or an SVG

# For each character that the usual font lacks, the family of an installed one that has it.
_fallbacks: dict[str, str] = {}


@functools.cache
def _installed() -> list[str]:
    """From the disk, since matplotlib's own list misses a font that was installed after it."""
    paths = font_manager.findSystemFonts()
    return sorted(paths, key=lambda path: ("Regular" not in path, "Serif" in path, path))


@functools.cache
def _has_glyph(character: str) -> bool:
    usual = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    if usual.get_char_index(ord(character)):
        return True
    if not character.isprintable():
        return False
    for path in _installed():
        try:
            font = FT2Font(path)
            if font.scalable and font.get_char_index(ord(character)):
                font_manager.fontManager.addfont(path)
                _fallbacks[character] = font.family_name
                return True
        except (OSError, RuntimeError):  # a font that FreeType cannot read
            continue
    warnings.warn(
        "No installed font has every character of a name, so the figure cannot show it. Install "
        "one that does, such as Noto Sans CJK, and draw the figure again.",
        stacklevel=1,
    )
    return False


def is_legible(text: str) -> bool:
    return all(map(_has_glyph, text))


def width_of(text: str) -> int:
    """In Latin letters, of which an East Asian character takes two."""
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in text)


def _literal(text: str) -> str:
    """A character that no font has is written as its code, since all such would look alike."""
    text = "".join(c if _has_glyph(c) else f"[U+{ord(c):04X}]" for c in text)
    return text.replace("$", r"\$")


def _letters(text: str, width: int) -> int:
    """About how many of the text's characters fit a width."""
    return width * len(text) // max(width_of(text), 1) or width


def plain(text: str, width: int = 44) -> str:
    """A user's text on one line, shortened, and kept from matplotlib's mathematics."""
    text = " ".join(text.split())
    half = _letters(text, width) // 2
    return _literal(text if width_of(text) <= width else f"{text[:half]}…{text[-half:]}")


def wrapped(text: str, width: int, most_lines: int = 3) -> list[str]:
    """The same, on several lines."""
    lines = textwrap.wrap(text, _letters(text, width), max_lines=most_lines, placeholder=" …")
    return list(map(_literal, lines))


def use_fallback_fonts(figure: Figure) -> bool:
    """Let the figure's texts take a character that their font lacks from one that has it. Return
    whether any does."""
    texts = figure.findobj(Text) if _fallbacks else []
    families = [_fallbacks[c] for text in texts for c in text.get_text() if c in _fallbacks]
    for text in texts if families else ():
        if text.get_fontweight() == "bold":  # which few fallbacks can be
            if _fallbacks.keys().isdisjoint(text.get_text()):
                continue
            text.set_fontweight("normal")
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
    return bool(families)


def save(figure: Figure, *paths: Path) -> None:
    """Write the figure in the format of each path's suffix."""
    # Journals ask for TrueType (42), which not every fallback font can be embedded as.
    font_type = 3 if use_fallback_fonts(figure) else 42
    for path in paths:
        if (suffix := path.suffix.lower()) not in _FORMATS:
            raise InputError(f"{path}: the name must end in .png, .pdf or .svg.")
        with written_aside(path) as aside:
            if suffix == ".png":  # savefig would draw it twice, for the sake of its layout
                figure.set_dpi(_PNG_DPI)
                FigureCanvasAgg(figure).print_png(aside, pil_kwargs={"compress_level": 3})
            else:
                with rc_context({"pdf.fonttype": font_type}):
                    figure.savefig(aside, format=suffix[1:], dpi=_PRINT_DPI)
        if len(paths) > 1:
            figure.set_layout_engine("none")  # the first file's layout serves the others
