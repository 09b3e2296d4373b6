"""What the trade's words make of a crew's notes."""

import re

import pytest
from support import ROOT

from bayestx.records.lexicon import trade

_PARTS = re.split(r"^\[(\w+)\]$", (ROOT / "tests" / "job_notes.txt").read_text("utf-8"), flags=re.M)[1:]
NOTES = dict(zip(_PARTS[::2], (text.strip().splitlines() for text in _PARTS[1::2]), strict=True))


@pytest.mark.parametrize("kind", NOTES)
def test_the_kind_of_job(kind):
    assert {note: trade.kind_of_job(note) for note in NOTES[kind]} == dict.fromkeys(NOTES[kind], kind)


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("OLTC", "tap changer"),
        ("LTCs", "tap changer"),
        ("On-load tap changers", "tap changer"),
        ("HV Bushings", "bushing"),
        ("Cooling system", "cooling"),
        ("Fans", "fan"),
        ("Bushing CT", "bushing ct"),
    ],
)
def test_names_of_one_component(name, key):
    assert trade.part_key(name) == key


def test_a_piece_that_is_replaced_does_not_make_the_component_new():
    notes = "Bushing flashed over, replaced", "LTC failed, contacts replaced", "Bushing failed", "New fan fitted"
    assert list(map(trade.says_renewed, notes)) == [True, False, False, False]
