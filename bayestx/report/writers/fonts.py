"""The fonts of the PDF, and the letters that none of them has."""

from __future__ import annotations

import shutil
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
import typst

from bayestx.words import listed

_LAST_LATIN = 0x24F
_CJK_SCRIPTS = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "FULLWIDTH", "HALFWIDTH", "IDEOGRAPHIC")


@contextmanager
def available_fonts() -> Iterator[typst.Fonts]:
    """DejaVu Sans comes with Matplotlib, so the page looks the same everywhere. The system supplies other scripts.

    It is copied, because Matplotlib's folder also holds a font that claims every letter and draws each as a box.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
            shutil.copyfile(Path(matplotlib.get_data_path(), "fonts", "ttf", name), Path(folder, name))
        yield typst.Fonts(font_paths=[folder])


def _prints(text: str, fonts: typst.Fonts) -> bool:
    """Only under PDF/A does Typst object to a letter that no font has."""
    source = b'#set text(font: "DejaVu Sans")\n#sys.inputs.text'
    try:
        page = typst.compile(source, font_paths=fonts, sys_inputs={"text": text}, pdf_standards=["a-2b"], timestamp=0)
    except typst.TypstError:
        return False
    return isinstance(page, bytes) and b"LastResort" not in page


def _font_for(letter: str) -> str:
    script = unicodedata.name(letter, "Symbols").split()[0]
    if script in _CJK_SCRIPTS:
        return "Noto Sans CJK"
    return "Noto Sans Symbols" if unicodedata.category(letter)[0] == "S" else f"Noto Sans {script.title()}"


def missing_fonts(text: str, fonts: typst.Fonts) -> str | None:
    """A message that names the fonts to install, or None if all of the text prints."""
    by_font: dict[str, list[str]] = {}
    for letter in sorted(set(text)):
        if ord(letter) > _LAST_LATIN and unicodedata.category(letter)[0] in "LNS":  # letters, numbers and symbols
            by_font.setdefault(_font_for(letter), []).append(letter)
    missing = {font: letters for font, letters in by_font.items() if not _prints(" ".join(letters), fonts)}
    if not missing:
        return None
    examples = [next(letter for letter in letters if not _prints(letter, fonts)) for letters in missing.values()]
    codes = listed([f"U+{ord(letter):04X}" for letter in examples])
    return (
        f"summary.pdf shows boxes for some letters, such as {codes}, since no font on this computer has them. Install "
        f"{listed(list(missing))}, and run again. report.html is not affected."
    )
