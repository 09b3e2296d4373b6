"""A remedy that is pasted into a study, or given beside two files, is no dead end."""

import pytest

import bayestx
from bayestx.api.spelling import as_arguments
from bayestx.questions import remedy
from bayestx.study.loading import load_study

DATA = '[data]\nfile = "data.csv"\n'


def test_tables_in_braces_add_to_the_entries_already_there(write):
    pasted = (
        'columns.time = "Age"\ncolumns = { unit = "Rig" }  # pasted\nvalues = { a = "pm" }\nvalues = { "b.c" = "end" }'
    )
    data = load_study(write(DATA + pasted, "study.toml"))[0].data
    assert (data.columns, data.values) == ({"time": "Age", "unit": "Rig"}, {"a": "pm", "b.c": "end"})


def test_two_values_for_one_entry_are_refused(write):
    with pytest.raises(bayestx.InputError, match=r"line 4.*That key is set twice"):
        load_study(write(DATA + 'columns.time = "Age"\ncolumns = { time = "Life" }\n', "study.toml"))


@pytest.mark.parametrize(("value", "place"), [('"6"', "every"), ('{ Fan = "6" }', "every.Fan")])
def test_a_quoted_number_is_named_by_its_key_alone(write, value, place):
    with pytest.raises(bayestx.InputError) as refused:
        load_study(write(f"{DATA}maintained_every = {value}", "study.toml"))
    assert refused.value.problems[-1].endswith(
        f"data.maintained_{place}: '6' should be a number, without quotation marks."
    )
    assert "function" not in str(refused.value)


def test_files_that_need_different_settings_are_sent_to_a_study():
    register, log = {"Kennung": ["A"], "commissioned": ["2000-01-01"]}, {"Betrieb": ["A"], "date": ["2010-01-01"]}
    for columns, sent in (({}, False), ({"unit": "Kennung"}, True)):
        with pytest.raises(bayestx.InputError) as refused:
            bayestx.fit(log, register=register, records=("2005-01-01", "2020-01-01"), columns=columns)
        assert ("write a study" in str(refused.value)) == sent


def test_python_is_told_which_arguments_are_the_plans():
    assert as_arguments(remedy("", current_interval=None)) == "current_interval=None in bayestx.plan"
    assert as_arguments(remedy("", time_unit="days")) == 'time_unit="days"'
