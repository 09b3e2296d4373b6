"""Every answer to every question, and every other remedy, gets on: in a study, in Python and as flags."""

import ast
import datetime as dt
import io
import json
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path

import pytest
import tiny_tables
import xlsxwriter
from spreadsheets import workbook
from support import ROOT
from tiny_tables import DEFECTS, UNITS, WINDOW, numbered, settings_of, with_column

from bayestx import InputError
from bayestx.api.spelling import as_arguments
from bayestx.cli.flags import as_flags
from bayestx.questions import Blank, Message, Remedy, as_toml, continued, in_study, placed, question, remedy
from bayestx.study.inputs import read_inputs

WORDING = Path(__file__).with_name("questions.txt")
TYPED_IN = {"BEST": 100, "WORST": 0, "RATING": 1000, "ENCODING": "cp1250", "INTERVAL": 5}


@dataclass
class Case:
    """`files` gives each section's table, or several by name. `then` is in a problem that an answer may uncover."""

    files: dict
    section: str
    settings: dict = field(default_factory=dict)
    then: str | None = None

    def paths(self, section):
        named = self.files[section] if isinstance(self.files[section], dict) else {section: self.files[section]}
        for name, content in named.items():
            Path(f"{name}.csv").write_bytes(
                content.replace(";", "\n").encode() if isinstance(content, str) else content
            )
        return [f"{name}.csv" for name in named]


def alone(section):
    return lambda content, then=None, **settings: Case({section: content}, section, settings, then)


data, lab, loads = alone("data"), alone("health"), alone("thermal")


def log(content, register=UNITS, then=None, **settings):
    return Case({"register": register, "log": content}, "log", settings, then)


def register(content, log=DEFECTS, then=None, **settings):
    return Case({"register": content, "log": log}, "register", settings, then)


def book(**sheets):
    return workbook(**{name: [row.split(",") for row in text.split(";")] for name, text in sheets.items()})


def merged_book(other):
    """Its first record is merged over two rows, beside two `other` cells, and its last row is hidden."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as made:
        sheet = made.add_worksheet()
        sheet.merge_range(1, 0, 2, 0, 5)
        sheet.write_column(0, 1, ["Part", *other])
        sheet.write(0, 0, "time")
        sheet.write(3, 0, 7)
        sheet.set_row(3, options={"hidden": True})
    return file.getvalue()


def marked_book(hidden):
    """With a sheet that is hidden, or else with a row that is struck through."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as made:
        made.add_worksheet("Notes").write(0, 0, "Read me")
        sheet = made.add_worksheet("Lives")
        sheet.write_column(0, 0, ["time", 5, 7])
        sheet.hide() if hidden else sheet.write(3, 0, 9, made.add_format({"font_strikeout": True}))
    return file.getvalue()


JOBS = "unit,date,component;A,2012-05-01,Fan;B,2014-05-01,Pump"
SAMPLES = "unit,date,h2;Alpha,2020-01-15,50;Alpha,2021-01-15,60"
LEFT = with_column(UNITS, "retired", "", "2018-05-01")
FAILED = with_column(LEFT, "reason", "", "Fire")
MODES = "time,event,mode;5,1,wear;6,1,shock;7,0,"
BORN = [f"U{year},{year}-03-15" for year in range(1990, 1996)]
SHARED_DATE = ";".join([UNITS, *BORN, *(f"{name},{{0}}" for name in "XYZ")])
NOTES = "unit,date,Notes;A,2012-05-01,Bushing flashed over;" + ";".join(
    f"B,201{n}-05-01,Annual oil sample" for n in "345"
)
TWICE = ";".join(
    ["unit,date", *(f"{unit},{year}-05-0{day}" for unit in "AB" for year in (2012, 2016) for day in (1, 2, 3))]
)

# By code. Further cases of a code have a remark after a comma.
QUESTIONS = {
    "encoding": data("time,part\n5,Kühler\n6,Lüfter\n7,Öl\n".encode() + b"8,K\xfchler\n"),
    "encoding, unknown": data("time;5", encoding="klingon"),
    "which-sheet": data(book(North="time;5", South="time;6")),
    "which-sheet, survivors": data(book(Failed="time;5", Running="time;6")),
    "which-sheet, of a log": log(book(Defects=DEFECTS, Planned=DEFECTS)),
    "unknown-sheet": data(book(North="time;5", South="time;6"), sheet="Nort"),
    "unknown-sheet, among others": data(book(North="time;5", South="time;6"), sheet=["North", "East"]),
    "hidden-sheet": data(marked_book(hidden=True)),
    "more-of-the-log": log(book(North=JOBS, South="Tx,When,What;A,2015-05-01,Fan")),
    "struck-rows": data(marked_book(hidden=False)),
    "merged-rows": data(merged_book([17.5, 18.5])),
    "cancelled-sheet": log(book(Defects=DEFECTS, Cancelled="unit,date;A,2016-05-01"), sheet="*"),
    "cancelled-sheet, a file": data({"lives": "time;5", "void": "time;6"}),
    "planned-sheet": log(book(Defects=DEFECTS, Planned="unit,date;A,2016-05-01"), sheet="*"),
    "sheet-of-survivors": data({"failed": "time;5", "running": "time;6"}),
    "sheet-of-failures": register({"fleet": LEFT, "failed": "unit,commissioned,retired;C,2000-03-01,2015-05-01"}),
    "column-in-some-parts": log(
        {"north": with_column(DEFECTS, "severity", "low", "high"), "south": "unit,date;A,2016-05-01"}
    ),
    "missing-column": data("Alter,Kode;5,7;6,3"),
    "missing-column, ambient": loads("hour,load,Luft;0,0.8,20;1,0.9,21"),
    "unknown-column": data("Alter;5", columns={"time": "Altr"}),
    "rival-columns": data("age,life;5,6"),
    "rival-columns, names": lab("asset,tag,h2;North,1,5"),
    "rival-columns, a gas": lab("co,H2 2022,H2 2023;100,5,80"),
    "misspelt-column": data("time,entyr;5,1;6,2"),
    "misspelt-column, a gas": lab("h2,Acetelyne;5,80"),
    "decimal-mark": data(b'time\n86\n"10,446"\n'),
    "date-order": log("unit,date;A,03/04/2012"),
    "placeholder-date": register(UNITS + ";C,1900-01-01"),
    "default-date": register(SHARED_DATE.format("1970-01-01")),
    "unknown-word": log(with_column(DEFECTS, "work", "ZM01", "ZM02")),
    "unknown-word, one of three codes": data(
        "time,censored;5,0;6,1;7,2", then="a failure in an interval that has no start"
    ),
    "empty-word": data("time,event;5,failed;6,", then="a failure in an interval that has no start"),
    "time-unit": data("time (days);5", time_unit="years"),
    "censoring-codes": data("time,censored;5,1;6,0"),
    "censoring-codes, all 0": data("time,censored;5,0;6,0"),
    "state-column": data("time,Kennung;5,1;6,0"),
    "state-column, in words": data("time,Result;5,failed;6,suspended"),
    "states-disagree": data("time,event,censored;5,1,0;6,0,0;7,0,1"),
    "mode-or-survivor": data("time,mode;5,wear;6,Removed"),
    "empty-mode": data("time,mode;5,wear;6,"),
    "competing-modes": data("time,Failure mode;5,wear;6,shock", by=["Failure mode"]),
    "entry-or-interval": data("start,end;0,10;10,20;20,30"),
    "interval-end": data("time,until;1,5;2,6"),
    "age-or-interval": data("time,lower,upper;3,1,5;4,2,6"),
    "survivors-apart": data("Failure time,Suspension time;12,40;15,41;19,"),
    "count-column": data("time,Stk;5,1;6,1;7,1;8,9"),
    "failures-or-codes": data("time,failed;12,1;19,3;23,2"),
    "inspections-or-exact": data("time,failures,suspensions;12,2,0;19,1,3"),
    "repeated-time": data("time,at risk,failed,Oven;10,50,4,hot;10,40,2,cold"),
    "units-at-risk": data("time,at risk,failed;6,50,3;12,50,8"),
    "interval-columns": data("L,U,T;10,20,4;20,inf,6;0,10,3"),
    "failure-dates": data("unit,age,First,Second;A,40,2010,2015;B,30,,"),
    "records-dates": data("unit,built,Failure 1,Failure 2;A,1980,2010,2015;B,1990,,", records_end=WINDOW[1]),
    "dates-or-counts": data("unit,age,failures,Last failure;A,40,2,2010;B,30,0,", records_end=WINDOW[1]),
    "ages-of-today": data("age,status,built;40,failed,1980;30,failed,1990;20,ok,2000"),
    "age-or-interval, with entry": data("t,lower,upper;3,5,10;4,10,inf"),
    "unit-rows": data("Name,age,failures;North,40,2;South,30,0"),
    "failures-of-units": data("unit,age,Trips;A,40,2;B,30,0"),
    "counts-for-a-history": data("unit,age,status,failures;A,40,failed,2;B,30,ok,0", model="power-law"),
    "repaired-units": data("Rig,time,event;" + ";".join(f"{rig},{t}" for rig in "ABC" for t in ("3,1", "5,1", "9,0"))),
    "rising-times": data("unit,time;A,1;A,3;A,4;B,2;B,5;B,9"),
    "one-system": data("Rig,time;A,1;A,3;B,4", model="power-law"),
    "gaps-or-ages": data("time;5;2;9", model="power-law"),
    "gap-order": data("Date,TBF;2020-03-01,5;2020-01-01,9;2020-05-01,20"),
    "gaps-with-entry": data("gap,entry;5,1;6,2"),
    "broken-spans": data("unit,entry,time,event;A,0,3,1;A,3,5,1;A,5,8,1;A,9,12,0"),
    "broken-spans, with no names": data("entry,time,event;0,3,1;4,9,0", model="power-law"),
    "mixed-equipment": data("time,Art;5,Transformer;6,Breaker"),
    "mixed-equipment, one not known": register(
        with_column(UNITS + ";C,2002-03-01", "Art", "Transformer", "Breaker", "Auto")
    ),
    "two-part-names": register(
        "unit,commissioned,Feld;T1,2000-03-01,Nord;T1,2001-03-01,Sued",
        "unit,date,Feld;T1,2012-05-01,Nord",
        then="is a duplicate",
    ),
    "other-unit-names": register(with_column(UNITS, "Platz", "P1", "P2"), "unit,date;P1,2012-05-01"),
    "quantities": register(with_column(UNITS, "Qty", 1, 3)),
    "service-status": register(with_column(UNITS, "status", "X1", "X2"), then="no retirement date"),
    "undated-retirement": register(
        with_column(with_column(UNITS, "status", "active", "scrapped"), "Seit", "2000-03-01", "2018-05-01")
    ),
    "retired-in-service": register(with_column(LEFT, "status", "active", "active")),
    "hidden-retirements": register(
        with_column(with_column(UNITS, "Lage", "", "scrapped"), "Seit", "2000-03-01", "2018-05-01")
    ),
    "retirement-column": register(with_column(UNITS, "Bis", "", "2018-05-01")),
    "failed-component": register(LEFT, JOBS, by=["component"], retirements={"unexplained": "failure"}),
    "units-left-in-register": log(
        with_column(DEFECTS, "region", "N", "S"), with_column(UNITS, "region", "N", "S"), where={"region": "N"}
    ),
    "unknown-unit": log(DEFECTS + ";Ghost,2015-05-01;Old,2016-05-01", exclude={"unit": "Old"}),
    "no-keyword": log(
        with_column(DEFECTS, "Description", "fan stopped", "leak"), keywords={"Cooler": ["fan"]}, by=["component"]
    ),
    "order-status": log(with_column(DEFECTS, "Status", "Closed", "X9")),
    "cancelled-orders": log(with_column(with_column(DEFECTS, "Storno", "", "X"), "Crew", "a", "b"), ignore=["Crew"]),
    "maintenance-plan": log(with_column(DEFECTS, "Maintenance plan", "", "400012")),
    "child-orders": log(with_column(DEFECTS, "ISTASK", 0, 1)),
    "kind-of-job": log(with_column(DEFECTS, "Was", "repair", "inspection")),
    "kind-of-job, ticked": log(with_column(DEFECTS, "Breakdown", "X", "")),
    "kind-of-job, in two columns": log(
        with_column(with_column(DEFECTS, "work", "repair", "replaced"), "Warum", "Corrective", "Preventive")
    ),
    "kind-of-job, in notes": log(NOTES),
    "kind-of-job, in notes under its header": log(NOTES.replace("Notes", "Work done")),
    "kind-of-job, under one word": log(with_column(NOTES, "work", *["Call-out"] * 4)),
    "unclear-notes": log(with_column(DEFECTS, "Notes", "Bushing replaced", "LTC replaced"), columns={"work": "Notes"}),
    "unclear-notes, harmless": log(
        with_column(DEFECTS, "Notes", "Unit tripped", "See file"), columns={"work": "Notes"}
    ),
    "no-components": log(with_column(DEFECTS, "Notes", "LTC failed", "Bushing failed"), by=["component"]),
    "no-components, in a column": log(with_column(DEFECTS, "Wo", "LTC", "Bushing"), by=["component"]),
    "several-components": log(
        with_column(DEFECTS, "Notes", "Fan and pump failed", "Fan failed"), keywords={"Fan": ["fan"], "Pump": ["pump"]}
    ),
    "empty-component": log(with_column(DEFECTS, "component", "LTC", ""), by=["component"]),
    "empty-component, with notes": log(
        with_column(with_column(DEFECTS, "component", "LTC", ""), "Notes", "", "Diverter failed"), by=["component"]
    ),
    "spare-units": register(with_column(UNITS, "Lage", "In service", "Spare")),
    "spare-units, by their place": register(with_column(UNITS, "Location", "North", "Spare yard")),
    "undated-retirement, with no dates": register(with_column(UNITS, "status", "active", "scrapped")),
    "close-orders": log(TWICE),
    "index-scale": lab("unit,health_index;A,80"),
    "index-range": data("health_index,exposure,failures;80,10,1"),
    "sampled-units": lab("Trafostation,date,h2;TX1,2020-01-15,5;TX2,2020-01-15,6"),
    "sample-dates": lab("unit,Stichtag,h2;A,2020-01-15,5;A,2021-01-15,6"),
    "kinds-or-units": lab(numbered("equipment,h2", "P,{0};R,{0}", range(8))),
    "rejected-samples": lab(with_column(SAMPLES, "Quality", "good", "rejected")),
    "other-oil": lab(with_column(SAMPLES, "Remarks", "", "OLTC sample")),
    "several-tanks": lab(with_column(SAMPLES, "Phase", "A", "B")),
    "several-tanks, at substations": lab("site,unit,Phase,h2;North,T1,A,5;North,T1,B,6;South,T1,A,7"),
    "other-liquid": lab(with_column(SAMPLES, "Remarks", "", "Refilled with FR3 in May")),
    "lab-word": lab("h2,co;5,s.d."),
    "gas-name": lab("unit,gas,value;A,H2,5;A,C2H2 headspace,7"),
    "furans-unit": lab("furans;45"),
    "units-of-what": lab("h2,co,Units;5,100,ppb"),
    "gas-unit": lab("TDCG (%);200"),
    "load-unit": loads("hour,load (%),ambient;0,80,20;1,90,21"),
    "load-unit, as shares": loads("hour,load (%),ambient;0,0.8,20;1,0.9,21"),
    "load-unit, a power": loads("hour,load (MVA),ambient;0,800,20;1,900,21"),
    "load-size": loads("hour,load,ambient;0,80,20;1,90,21"),
}

# By words in the note, or in the refusal that is no question.
MESSAGES = {
    "is not Unicode": data("time,part\n5,Kühler\n".encode("cp1252")),
    "part of its record": data(merged_book(["leak", "noise"])),
    "hidden or filtered out": data(merged_book(["leak", "noise"])),
    "the load never reaches": loads("hour,load,ambient;0,0.8,20;1,0.9,21", rated_load=100),
    "kept as a further defect": data("unit,time,event;A,5,failure;A,5,failure;A,9,end"),
    "each was taken as a life": data("unit,time;A,5;A,7"),
    "the life of another unit": data("Operating time;1;2;4;7;9"),
    "is read as the gaps": data("TBF;5;9"),
    "from the last row up": data("Date,TBF;2020-03-01,5;2020-01-01,9"),
    "is read as inspections": data("time,at risk,failed;10,50,4;20,46,9"),
    "is taken as the age at which": data("start,time,event;0,10,1;10,20,1;20,30,0"),
    "looks like competing modes": data("time,Mechanism;5,wear;6,shock", by=["Mechanism"]),
    "the modes are fitted for each": data(with_column(MODES, "maker", "X", "Y", "X"), by=["maker"], modes="mode"),
    "and so no mode": data("time,event,mode;5,0,", modes="mode"),
    "which has no modes": data("health_index,exposure,failures,part;0.2,10,1,Fan", modes="part"),
    "needs the dates of a register": data("time,maker;5,X;6,Y;7,X;8,Y", covariates=["calendar year", "maker"]),
    "needs each unit's history": data("time;5", maintained_every=3),
    "Give both ends": data("health_index,exposure,failures;80,10,1", index_best=100),
    "ends the work that": log(DEFECTS, maintained_until=dt.date(2005, 1, 1)),
    "has no defects to group by": log("unit,date,component,work;A,2012-05-01,Fan,overhaul", by=["component"]),
    "is a column of the register": register(with_column(UNITS, "maker", "X", "Y"), modes="maker"),
    "within 7 days": log(DEFECTS + ";A,2012-05-03"),
    "the component is new after": log(with_column(DEFECTS, "Part replaced", "Y", "N")),
    "after the records end (": log(DEFECTS + ";A,2021-05-03"),
    "seems to tell failures": log(with_column(DEFECTS, "Notes", "Unit tripped", "Gasket weep")),
    "counts as a failure, as": log(with_column(DEFECTS, "work", "Failure", "Defect")),
    'under "severity"': log(with_column(DEFECTS, "severity", "Major", "Minor")),
    "are fitted apart": log(with_column(DEFECTS, "component", "LTC", "OLTC"), by=["component"]),
    "is taken to keep its age": log(
        with_column(with_column(DEFECTS, "component", "LTC", "Bushing"), "Notes", "Tripped", "Failed so replaced")
    ),
    "is taken as in service": register(with_column(UNITS, "status", "active", "Standby")),
    "a part of its parent": register(with_column(UNITS, "Parent", "", "A")),
    "share the date": register(SHARED_DATE.format("1992-01-01")),
    "Counted as failures": register(with_column(FAILED, "status", "active", "Failed")),
    "Which component failed": register(FAILED, JOBS, by=["component"]),
    "stands at more than one": lab("site,unit,h2;North,T1,5;South,T1,6"),
    "their sheets or files do": lab(book(T1="date,h2;2020-01-15,5", T2="date,h2;2020-01-15,6")),
    "is taken as the date of each": lab(with_column(SAMPLES, "Drawn", "2020-01-13", "2021-01-13")),
    "is taken as mineral oil": lab(with_column(SAMPLES, "Fluid", "Mineral", "X7")),
    "unless its scale is known": lab("h2,health_index;5,80"),
    "not used from": lab("unit,gas,value;A,H2,5;A,Wasserst.,7"),
    "Until then it counts as not measured": lab("h2,CO2 (bar);5,7"),
    "taken as reverse flow": loads("hour,load,ambient;0,0.8,20;1,-1,21;2,0.9,21"),
}
# Remedies that a study cannot need, since it has no such keys there.
OUTSIDE_STUDIES = {
    "are for a log with its register": data("time;5", merge_within=0, replaced=["Fan"]),
    "need the dates of a register": data("time;5", retirements={"failed": "survivor"}),
}


def merged(old, new):
    """A table adds its entries to those already there, and None removes one."""
    if not (isinstance(old, Mapping) and isinstance(new, Mapping)):
        return new
    return {
        key: value
        for key, value in (old | {key: merged(old.get(key, {}), new[key]) for key in new}).items()
        if value is not None
    }


def nested(key, value):
    return reduce(lambda inner, part: {part: inner}, reversed(key), value)


def study_of(case):
    study = {section: {"file": case.paths(section)} for section in case.files}
    if "log" in study:
        study["log"] |= {"records_begin": WINDOW[0], "records_end": WINDOW[1]}
    for key, value in Remedy("", case.settings, case.section).entries().items():
        study = merged(study, nested(key, value))
    return study


def said(read):
    """The notes and the problems, and whether the files were refused."""
    try:
        return read(), False
    except InputError as error:
        return error.notes, True


def in_a_study(study):
    Path("study.toml").write_text("".join(f"{key} = {as_toml(value)}\n" for key, value in study.items()), "utf-8")
    return said(lambda: read_inputs(Path("study.toml")).all_notes())


def with_arguments(case, settings):
    read = {"data": tiny_tables.data, "health": tiny_tables.lab}.get(case.section, tiny_tables.fleet)

    def notes():
        result = read(*map(case.paths, case.files), **settings)
        return getattr(result, "account", result).notes

    return said(notes)


def completed(change):
    """Each way to fill in the remedy's blanks."""

    def typed_in(value):
        return TYPED_IN[value.name] if isinstance(value, Blank) else value

    return change.filled() or [
        replace(change, settings={name: typed_in(value) for name, value in change.settings.items()})
    ]


def after_study_edit(case, change):
    """By the words of the remedy, as a reader would follow them."""
    study = study_of(case)
    for part in in_study(change).split(", and "):
        lines, section = re.fullmatch(r"(.*) (?:under \[(\w+)\]|at the top of the study)", part).groups()
        for line in lines.split(" and "):
            entry = {line.removeprefix("remove "): None} if line.startswith("remove ") else tomllib.loads(line)
            study = merged(study, {section: entry} if section else entry)
    return in_a_study(study)


def after_python_edit(case, change):
    call = ast.parse(f"fit({as_arguments(change)})", mode="eval").body
    return with_arguments(
        case, merged(case.settings, {word.arg: ast.literal_eval(word.value) for word in call.keywords})
    )


def after_flags(case, change):
    """The flags are added to the command, in place of those with the same name that take no pairs."""
    kept = {name: value for name, value in case.settings.items() if isinstance(change.settings.get(name, {}), dict)}
    added = re.sub(r"(, and )?leave out --[\w-]+", "", as_flags(change))
    return with_arguments(case, settings_of(f"{as_flags(Remedy('', kept))} {added}"))


def assert_gets_on(case, before, outcome):
    notes, refused = outcome
    assert before.text not in [getattr(note, "text", None) for note in notes]
    if refused:
        assert all(getattr(note, "remedies", None) or (case.then and case.then in note) for note in notes), notes


def follow_every_remedy(case, note, forms):
    assert note.remedies
    for change in (change for each in note.remedies for change in completed(each)):
        for form in forms:
            assert_gets_on(case, note, form(case, change))


def forms_of(case):
    """Loads are read only in a study. Elsewhere a register and its log share settings, and choose rows alike."""
    apart = case is QUESTIONS["units-left-in-register"] or case is MESSAGES["after the records end ("]
    only_in_a_study = case.section == "thermal" or apart
    return [after_study_edit] if only_in_a_study else [after_study_edit, after_python_edit, after_flags]


@pytest.fixture(autouse=True)
def in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def questions_of(name):
    notes, refused = in_a_study(study_of(QUESTIONS[name]))
    asked = [note for note in notes if getattr(note, "code", None) == name.partition(",")[0]]
    assert refused and asked, notes
    return asked, notes


@pytest.mark.parametrize("name", QUESTIONS)
def test_every_answer_gets_on(name):
    case, (asked, notes) = QUESTIONS[name], questions_of(name)
    first = asked[0]
    assert first.setting and first.place and (first.guess is None or first.guess in first.choices)
    assert first.choices or all(blank.name in TYPED_IN for each in first.remedies for blank in each.blanks())
    follow_every_remedy(case, first, forms_of(case)[1:] if first.choices else forms_of(case))  # a study's are below
    for way_out in (note for note in notes if type(note) is Message):
        follow_every_remedy(case, replace(way_out, text=first.text), forms_of(case))
    for choice in first.choices:
        answer = tomllib.loads(f"{first.setting} = 0")
        key = []
        while isinstance(answer, dict):
            ((part, answer),) = answer.items()
            key.append(part)
        assert_gets_on(case, first, in_a_study(merged(study_of(case), nested(key, choice))))


def message_of(words, notes):
    (note,) = [note for note in notes if words in str(note)]
    return note


@pytest.mark.parametrize("words", MESSAGES)
def test_every_other_remedy_gets_on(words):
    case = MESSAGES[words]
    follow_every_remedy(case, message_of(words, in_a_study(study_of(case))[0]), forms_of(case))


@pytest.mark.parametrize("words", OUTSIDE_STUDIES)
def test_settings_for_other_records_can_be_removed(words):
    case = OUTSIDE_STUDIES[words]
    note = message_of(words, with_arguments(case, case.settings)[0])
    follow_every_remedy(case, note, [after_python_edit, after_flags])


def wording():
    entries = []
    for name in QUESTIONS:
        asked, notes = questions_of(name)
        lines = [note if isinstance(note, str) else note.worded(as_flags) for note in notes]
        guess = f"; guess {asked[0].guess}, as {asked[0].likeliest.text}" if asked[0].likeliest else ""
        entries.append("\n".join([name, *lines, f"{asked[0].setting}: {asked[0].choices}{guess}"]))
    entries += [f"{words}\n{message_of(words, in_a_study(study_of(case))[0])}" for words, case in MESSAGES.items()]
    return entries


def test_the_wording_the_choices_and_the_guesses():
    assert wording() == WORDING.read_text("utf-8").strip().split("\n\n")


def test_every_code_in_the_source_has_a_case():
    codes = set()
    for path in (ROOT / "bayestx").rglob("*.py"):
        text = path.read_text("utf-8")
        codes |= set(re.findall(r'(?<!def )\b_?(?:ask\w*|stop|question)\(\s*(?:\w+,\s*)?"([a-z-]+)"', text))
        if "question" in text or "refuse(" in text:
            codes |= set(re.findall(r'\bcode="([a-z-]+)"', text))
    goes_on = {"not-a-renewal"}  # stops no run: checks/test_todays_interval.py answers it
    assert codes == {name.partition(",")[0] for name in QUESTIONS} | goes_on


def test_the_readers_spell_no_flag():
    for package in ("tables", "records"):
        for path in (ROOT / "bayestx" / package).rglob("*.py"):
            assert not re.search(r"(?<![\w!-])--[a-z]", path.read_text("utf-8")), path


def test_check_prints_the_questions_for_programs(cli):
    in_a_study(study_of(QUESTIONS["date-order"]))
    refused = cli("check", "study.toml", "--json")
    assert (refused.code, json.loads(refused.out)["questions"]) == (
        2,
        [
            {
                "code": "date-order",
                "place": 'log.csv, row 2, column "date"',
                "text": '"03/04/2012" could have the day or the month first, and no date in the file shows which.',
                "setting": "log.day_first",
                "choices": [True, False],
                "guess": None,
            }
        ],
    )


def test_a_registers_sheet_cannot_be_named_beside_its_log():
    case = register(book(North=UNITS, South=UNITS))
    assert in_a_study(study_of(case))[0][0].setting == "register.sheet"
    assert with_arguments(case, {})[0] == [
        "register.csv: the table could be on sheet North and South. The sheet that you name here is the log's. "
        "Save the register by itself, or write a study."
    ]


def test_many_unknown_words_are_asked_about_twelve_at_a_time():
    notes, _ = with_arguments(data(numbered("time,event", "5,word{0}", range(13))), {})
    assert [note.setting for note in notes[:-1]] == [f"data.values.word{number}" for number in range(12)]
    assert notes[-1].text.startswith("it has 1 more unknown word, and ")


@pytest.mark.parametrize(
    ("settings", "study", "flags", "arguments"),
    [
        ({"columns": {"unit": "Rig"}}, 'columns = { unit = "Rig" }', '--column "unit=Rig"', 'columns={"unit": "Rig"}'),
        ({"columns": {"unit": ""}}, 'columns = { unit = "" }', "--column unit=", 'columns={"unit": ""}'),
        (
            {"columns": {"unit": ["A", "B"]}},
            'columns = { unit = ["A", "B"] }',
            '--column "unit=A+B"',
            'columns={"unit": ["A", "B"]}',
        ),
        (
            {"columns": {"time": Blank("HEADER")}},
            'columns = { time = "HEADER" }',
            "--column time=HEADER",
            'columns={"time": "HEADER"}',
        ),
        ({"values": {"1": "running"}}, 'values = { "1" = "running" }', "--value 1=running", 'values={"1": "running"}'),
        ({"values": {"": "running"}}, 'values = { "" = "running" }', "--value =running", 'values={"": "running"}'),
        (
            {"values": {"x": Blank("MEANING")}},
            'values = { x = "MEANING" }',
            '--value "x=MEANING"',
            'values={"x": "MEANING"}',
        ),
        ({"values": {"故障": "pm"}}, 'values = { "故障" = "pm" }', '--value "故障=pm"', 'values={"故障": "pm"}'),
        (
            {"exclude": {"A b": ["x", "y"]}},
            'exclude = { "A b" = ["x", "y"] }',
            '--exclude "A b=x" --exclude "A b=y"',
            'exclude={"A b": ["x", "y"]}',
        ),
        ({"ignore": ["$ cost"]}, 'ignore = ["$ cost"]', "--ignore '$ cost'", 'ignore=["$ cost"]'),
        ({"ignore": ['5" pipe']}, r'ignore = ["5\" pipe"]', """--ignore '5" pipe'""", r'ignore=["5\" pipe"]'),
        ({"day_first": True}, "day_first = true", "--day-first", "day_first=True"),
        ({"day_first": False}, "day_first = false", "--month-first", "day_first=False"),
        ({"skip_bad_rows": False}, "skip_bad_rows = false", "leave out --skip-bad-rows", "skip_bad_rows=False"),
        ({"merge_within": 1234567.0}, "merge_within = 1234567.0", "--merge-within 1234567", "merge_within=1234567.0"),
        (
            {"decimal": ",", "sheet": None},
            'decimal = "," and remove sheet',
            '--decimal ",", and leave out --sheet',
            'decimal=",", sheet=None',
        ),
    ],
)
def test_the_three_spellings(settings, study, flags, arguments):
    change = Remedy("", settings, "log")
    assert (in_study(change), as_flags(change), as_arguments(change)) == (f"{study} under [log]", flags, arguments)


def test_settings_with_a_home_of_their_own():
    change = remedy("", time_unit="days", model="weibull2", records_end=dt.date(2020, 1, 31), prior={"shape": [2, 4]})
    assert in_study(change) == (
        'time_unit = "days" at the top of the study, and name = "weibull2" under [model], and '
        "records_end = 2020-01-31 under [log], and shape = [2, 4] under [prior]"
    )
    assert as_flags(change) == "--time-unit days --model weibull2 --records-end 2020-01-31 --prior shape=2:4"
    assert as_arguments(change) == (
        'time_unit="days", model="weibull2", prior={"shape": [2, 4]}, records=("BEGIN", "2020-01-31")'
    )


@pytest.mark.parametrize("name", ["it's", 'a "b" c', "$HOME `x`", "back\\slash!", "a=b", "A+B", "Größe 变"])
def test_awkward_headers_survive_each_spelling(name):
    cell = '"' + name.replace('"', '""') + '"'
    for case in (
        data(f"time,{cell};5,1;6,0"),
        register(
            f"unit,commissioned,{cell};T1,2000-03-01,Nord;T1,2001-03-01,Sued", f"unit,date,{cell};T1,2012-05-01,Nord"
        ),
    ):
        first = in_a_study(study_of(case))[0][0]
        assert [form(case, first.remedies[0])[1] for form in forms_of(case)] == [False] * 3


def test_a_question_gives_its_setting_choices_and_guess():
    words = remedy("Say", values={"a b": Blank("MEANING", ["pm", "repair"])})
    asked = question("word", "x.csv", "What?", words, why="a hunch", likeliest=1).within("log")
    assert (asked.setting, asked.choices, asked.guess) == ('log.values."a b"', ["pm", "repair"], "repair")
    assert str(continued(placed("s.toml", asked), "Well?")) == (
        's.toml: x.csv: What? Well? Say: values = { "a b" = "MEANING" } under [log], where MEANING is pm or repair.'
    )
    either = question("rows", "x.csv", "Which?", remedy("", where={"a": ["b"]}), remedy("", ignore=["a"]))
    assert (either.setting, either.choices, either.guess) == (
        "data",
        [{"where": {"a": ["b"]}}, {"ignore": ["a"]}],
        None,
    )
    assert words.filled()[0].applied_to({"values": {"c": "pm"}, "sheet": "A"}) == {
        "values": {"c": "pm", "a b": "pm"},
        "sheet": "A",
    }
    assert continued(placed("x.csv", "Odd."), "Mend it.") == "x.csv: Odd. Mend it."
