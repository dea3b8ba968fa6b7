"""Finds fonts on this computer for the characters that DejaVu Sans, the font of charts and PDFs, does not have."""

from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FaceFlags, FT2Font

USUAL = "DejaVu Sans"


class Font(NamedTuple):
    family: str
    path: str


def shipped(name: str) -> Path:
    """Return the path of a font that comes with Matplotlib."""
    return Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")


@cache
def _usual_characters() -> frozenset[int]:
    plain, bold = (FT2Font(str(shipped(name))).get_charmap() for name in ("DejaVuSans", "DejaVuSans-Bold"))
    return frozenset(plain) & frozenset(bold)


def is_usual(character: str) -> bool:
    return ord(character) in _usual_characters()


@cache
def installed() -> list[Font]:
    """List the computer's upright outline fonts, with sans-serif fonts of regular weight first."""
    found = []
    for path in font_manager.findSystemFonts():
        try:
            face = FT2Font(path)
            entry = font_manager.ttfFontProperty(face)
        except (OSError, RuntimeError, ValueError):
            continue
        # A last-resort font claims every character, and draws each as a box.
        is_usable = FaceFlags.COLOR not in face.face_flags and "lastresort" not in entry.name.lower().replace(" ", "")
        if is_usable and entry.style == "normal":
            found.append((abs(int(entry.weight) - 400), "Sans" not in entry.name, Font(entry.name, path)))
    return [font for *_, font in sorted(found)]


@lru_cache(maxsize=256)
def fonts_for(characters: frozenset[str]) -> dict[str, Font]:
    """Choose a font for each of these characters that some font has, from as few fonts as possible."""
    covered = {}
    for font in installed() if characters else ():
        face = FT2Font(font.path)
        covered[font] = {character for character in characters if face.get_char_index(ord(character))}
        if covered[font] == characters:
            break
    chosen: dict[str, Font] = {}
    for font in sorted(covered, key=lambda font: -len(covered[font])):
        chosen = dict.fromkeys(covered[font], font) | chosen
    return chosen
