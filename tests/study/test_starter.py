"""The guesses that init writes, from the likeliest answer to each question."""

import pytest
from tiny_tables import DEFECTS, UNITS, with_column

from bayestx import InputError
from bayestx.cli.flags import as_flags
from bayestx.study.starter import starter_study
from bayestx.tables.reading import Reading


@pytest.fixture
def starter(write, tmp_path):
    def of(*tables, **settings):
        paths = [write(text.replace(";", "\n"), f"{place}.csv") for place, text in enumerate(tables)]
        return starter_study(paths, tmp_path, Reading(**settings))

    return of


def guesses(study):
    return [
        line
        for block in study.text.split("# CONFIRM these guesses")[1:]
        for line in block.split("\n\n")[0].splitlines()[1:]
    ]


def test_one_guess_leads_to_the_next(starter):
    study = starter(UNITS, with_column(DEFECTS, "Kode", "ZM01", "ZM02"))
    meanings = "defect, repair, replacement, pm, overhaul, inspection, minor or found"
    assert guesses(study)[:2] == [
        '# columns.work = "Kode"    # it looks like the kind of job',
        f'# values.ZM02 = "pm"    # 1 row of "Kode"; {meanings}',
    ]
    assert '\ncolumns.unit = "unit"\n' in study.text and '\ncolumns = { unit = "unit", commissioned' in study.text
    assert study.remarks[2] == '  To confirm under [log]: columns.work = "Kode" (it looks like the kind of job).'
    assert study.unsettled and '"ZM01" (1 row) is an unknown word' in study.remarks[-2]


def test_a_guess_at_the_model_stands_under_the_model(starter):
    study = starter("unit,time;A,1;A,3;A,4;B,2;B,5;B,9")
    why = "the times of each unit rise; weibull2 for separate lives"
    assert guesses(study) == [f'# name = "power-law"    # {why}']
    assert study.text.index("[model]") < study.text.index(why) and '"auto"' not in study.text
    assert study.remarks[1:] == [f'  To confirm under [model]: name = "power-law" ({why}).']


def test_guesses_for_a_lab_sheet_and_for_unknown_headers(starter):
    assert guesses(starter("unit,furans;A,45")) == ['# measured_in.furans = "ppb"    # they reach 45; or else ppm']
    assert guesses(starter("Nr,Alter;1,5;2,9;3,4")) == [
        '# columns.time = "Alter"    # no header says time; it holds numbers'
    ]
    assert guesses(starter("time;5", decimal=",")) == []


def test_a_column_that_cannot_be_guessed_is_asked_for(starter):
    with pytest.raises(InputError) as refused:
        starter(UNITS, "Wer,Was;x,y")
    assert [(asked.setting, asked.choices) for asked in refused.value.questions] == [
        ("log.columns.date", ["Wer", "Was"]),
        ("log.columns.unit", ["Wer", "Was"]),
    ]
    assert (
        refused.value.questions[1]
        .worded(as_flags)
        .endswith("1.csv: it also lacks a column for unit. Add or rename one, or map it: --column unit=HEADER.")
    )
