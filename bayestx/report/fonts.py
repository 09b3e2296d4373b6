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

_CHINESE_AND_ITS_KIN = ("CJK", "HIRAGANA", "KATAKANA", "HANGUL", "FULLWIDTH", "HALFWIDTH", "IDEOGRAPHIC")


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


def missing_fonts(text: str, fonts: typst.Fonts) -> str | None:
    """A message that names the fonts to install."""
    by_font: dict[str, list[str]] = {}
    for letter in sorted(set(text)):
        if ord(letter) > 0x24F and unicodedata.category(letter)[0] in "LNS":
            script = unicodedata.name(letter, "Symbols").split()[0]
            font = (
                "CJK"
                if script in _CHINESE_AND_ITS_KIN
                else "Symbols"
                if unicodedata.category(letter)[0] == "S"
                else script.title()
            )
            by_font.setdefault(f"Noto Sans {font}", []).append(letter)
    if not (missing := {font: letters for font, letters in by_font.items() if not _prints(" ".join(letters), fonts)}):
        return None
    codes = listed(
        [
            f"U+{ord(next(letter for letter in letters if not _prints(letter, fonts))):04X}"
            for letters in missing.values()
        ]
    )
    return (
        f"summary.pdf shows boxes for some letters, such as {codes}, since no font on this computer has them. Install "
        f"{listed(list(missing))}, and run again. report.html is not affected."
    )
