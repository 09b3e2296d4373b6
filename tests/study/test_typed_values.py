"""Dates and amounts as people type them in a study."""

import datetime as dt
import tomllib

import pytest

from bayestx import InputError
from bayestx.study.loading import load_study
from bayestx.study.typed_values import with_plain_values


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("12/31/2025", dt.date(2025, 12, 31)),
        ("31/12/2025  # the end, 1,000 days on", dt.date(2025, 12, 31)),
        ("1/1/2006", dt.date(2006, 1, 1)),
        ("01.02.2006", dt.date(2006, 2, 1)),
        ("Dec 31, 2025", dt.date(2025, 12, 31)),
        ("31 December 2025", dt.date(2025, 12, 31)),
        ("2025-1-5", dt.date(2025, 1, 5)),
        ("650,000", 650_000),
        ("$1,200,000", 1_200_000),
        ("$1,250", 1250),
        ("$ 25000.50", 25_000.5),
        ("1.200.000 €", 1_200_000),
        ("650 000", 650_000),
        ("650k", 650_000),
        ("$1.2 million", 1_200_000),
        ("4%", 0.04),
        ("0,04", 0.04),
        ("[200,000, $600,000]", [200_000, 600_000]),
        ("[$200,000,$600,000]", [200_000, 600_000]),
        (
            '{ planned = 25,000, name = "a, 1,000", failure = [1, 2] }',
            {"planned": 25e3, "name": "a, 1,000", "failure": [1, 2]},
        ),
        ("{ planned = 25,000, failure = [250,500] }", {"planned": 25_000, "failure": [250, 500]}),
    ],
)
def test_what_can_mean_only_one_thing_is_read(typed, value):
    text, (note,) = with_plain_values(f"# 1,000\ntitle = '$5,000'\nx = {typed}", "s.toml")
    assert tomllib.loads(text) == {"title": "$5,000", "x": value}
    assert note.startswith("s.toml, line 3: x = ") and " is read as x = " in note


LOG = '[log]\nfile = "log.csv"\nrecords_begin = 2006-01-01\n'


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (LOG + "records_end = 03/04/2025", "Write either records_end = 2025-04-03 or records_end = 2025-03-04"),
        (LOG + 'records_end = "12/31/2025"', "Write records_end = 2025-12-31"),
        (LOG + "records_end = 2025", "Write records_end = 2025-12-31"),
        (LOG + "records_end = 13/13/2025", "line 4"),
        ("[plan]\ncurrent_interval = 1,125", "Write either current_interval = 1125 or current_interval = 1.125"),
        ("[costs]\nfailure = $650.000", "Write either failure = 650000 or failure = 650"),
        ('[costs]\nfailure = "$1,200,000"', "Write failure = 1200000"),
        ("[costs]\nfailure = [200,000,600,000]", "line 2.*thousands separators"),
        ("[costs]\nfailure = 12,00,00", "line 2"),
    ],
)
def test_the_rest_is_refused_with_the_corrected_line(write, lines, words):
    with pytest.raises(InputError, match=words):
        load_study(write(lines, "study.toml"))


def test_a_study_says_how_it_read_such_lines(write):
    study, _, notes = load_study(write(LOG + "records_end = 12/31/2025\n[costs]\nfailure = 650,000", "study.toml"))
    assert (study.log.records_end, study.costs.failure, len(notes)) == (dt.date(2025, 12, 31), [650_000], 2)
