"""Exports of one made-up fleet give its clean records, or a question whose remedy does."""

import datetime as dt
import re
import shutil
import tomllib

import numpy as np
import pandas as pd
import pytest
import tiny_tables
from pytest import approx
from support import QUICK, ROOT, flags_after, mle, warned

from bayestx.classical.mle import weibull_mle
from bayestx.study.inputs import read_inputs

EXPORTS = ROOT / "tests" / "exports"
CLEAN = [(12, 7.081, 47.63), (43, 2.413, 31.94), (76, 2.118, 22.75)]
WINDOW = "--records-begin", "2005-01-01", "--records-end", "2024-12-31"
REGISTER, LOG = (pd.read_csv(EXPORTS / name, keep_default_na=False) for name in ("reg.csv", "log.csv"))


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(EXPORTS, tmp_path, dirs_exist_ok=True)


def assert_clean(study):
    assert_clean_groups(read_inputs(study).dataset.groups)


def assert_clean_groups(groups):
    fits = [(group.records.failures, *weibull_mle(group.records.stretches()).values.values()) for group in groups]
    assert np.array(sorted(fits)) == approx(np.array(CLEAN), rel=5e-4)


def edit(study, *changes):
    text = study.read_text("utf-8")
    for pattern, new in changes:
        text, count = re.subn(pattern, new, text, flags=re.M)
        assert count, pattern
    study.write_text(text, "utf-8")


def add_to(section, lines):
    return rf"^\[{section}\]$", f"[{section}]\n{lines}"


WHOLE_WINDOW = (r"^records_begin.*", "records_begin = 2005-01-01"), (r"^records_end.*", "records_end = 2024-12-31")
CONFIRM = r"^# ((columns|values|where|exclude)\.|merge_within)", r"\1"


@pytest.mark.parametrize("name", ["clean", "peryear", "tworow", "merged", "sap_list", "maximo_html", "cancelled"])
def test_read_as_they_stand(name):
    assert_clean(EXPORTS / f"{name}.toml")


def test_check_shows_the_words_the_units_and_the_defects(cli):
    register, log = cli("check", EXPORTS / "ordertype.toml", "--json").json["inputs"]
    assert (register["in_service"], register["retired"], log["defects"]) == (34, 6, {"all": 131})
    meanings = [(word["word"], word["meaning"], word["count"]) for word in log["words"]]
    assert meanings == [("Corrective", "repair", 131), ("Preventive", "pm", 98)]
    shown = " ".join(cli("check", EXPORTS / "cancelled.toml").out.split())
    for line in ('"CAN" in "STATUS" means cancelled: 15 rows', "at the end 34 of 40", "Defects: COOLER 76"):
        assert line in shown


@pytest.mark.parametrize(
    ("name", "words", "remedy"),
    [
        ("maint", '"Maintenance" (119 rows)', 'values = { Maintenance = "repair" }'),
        ("twice", "66 defects within 7 days", "merge_within = 7"),
    ],
)
def test_a_question_and_its_answer(cli, folder, name, words, remedy):
    refused = cli("check", f"{name}.toml")
    assert (refused.code, words in refused.err, remedy.replace("repair", "MEANING") in refused.err) == (2, True, True)
    edit(folder / f"{name}.toml", add_to("log", remedy))
    assert_clean(folder / f"{name}.toml")


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("unk_1900", r'row 2.*"1900-01-01" is a placeholder, so the date is unknown.*row 3, row 4, row 5 and row 6'),
        ("formula", r'row 15, column "retired": a formula with no stored value.*5 more rows: row 34, row 38'),
        ("header_only", "has no usable rows"),
    ],
)
def test_a_problem_that_repeats_is_one_line(cli, name, words):
    refused = cli("check", EXPORTS / f"{name}.toml")
    (line,) = refused.err.splitlines()
    assert (refused.code, bool(re.search(words, line))) == (2, True)


@pytest.mark.parametrize(
    ("name", "failures"), [("once_nowork", 27), ("once_repair", 27), ("arcgis", 1), ("sap_zero_date", 131)]
)
def test_all_units_that_have_not_retired_are_in_service(cli, name, failures):
    groups = cli("check", EXPORTS / f"{name}.toml", "--json").json["groups"]
    assert ({group["survivors"] for group in groups}, sum(group["failures"] for group in groups)) == ({34}, failures)


@pytest.mark.parametrize("files", ["cn_reg.csv cn_log.csv", "es_log.csv es_reg.csv", "reg.csv peryear.xlsx"])
def test_init_knows_them(cli, folder, files):
    assert cli("init", *files.split()).code == 0
    edit(folder / "study.toml", *WHOLE_WINDOW)
    assert_clean(folder / "study.toml")


@pytest.mark.parametrize(
    ("files", "changes", "costs"),
    [
        ("sap_equi.xlsx sap_iw29b.xlsx", [CONFIRM], {"planned": 10000, "failure": 50000}),
        ("mx_asset.csv mx_wo.csv", [], {"planned": 320, "failure": 4200}),
    ],
)
def test_sap_and_maximo_reach_a_report_by_edits_to_the_study_alone(cli, folder, files, changes, costs):
    assert cli("init", *files.split()).code == 0
    edit(
        folder / "study.toml",
        *changes,
        *WHOLE_WINDOW,
        (r'^# replaced = \["COMPONENT"\]', 'replaced = ["Bushing"]'),
        (r"^# (planned|failure) ", r"\1 "),
        add_to("model", 'engine = "exact"\ndraws = 400'),
    )
    assert tomllib.loads((folder / "study.toml").read_text())["costs"] == costs
    groups = cli("run", "study.toml", "--json").json["groups"]
    assert np.array(sorted((group["failures"], *mle(group)) for group in groups)) == approx(np.array(CLEAN), rel=5e-4)
    assert (folder / "reports" / "study" / "report.html").exists()


def test_init_guesses_unknown_headers_and_names_what_is_lacking(cli, folder):
    REGISTER.set_axis(["Kennung", "Seit", "Bis"], axis=1).to_csv("a.csv", index=False)
    LOG.set_axis(["Objekt", "Wann", "component", "severity", "Was"], axis=1).to_csv("b.csv", index=False)
    written = cli("init", "a.csv", "b.csv")
    assert '"Kennung", "Seit" and "Bis"' in written.out
    assert "no header says commissioned" in written.out
    assert cli("check", "study.toml").code == 2
    edit(folder / "study.toml", CONFIRM, *WHOLE_WINDOW)
    assert_clean(folder / "study.toml")
    LOG.drop(columns="date").to_csv("c.csv", index=False)
    refused = cli("init", "reg.csv", "c.csv", "--out", "other.toml")
    assert '"unit", "component", "severity" and "work". As a log it lacks a column for date' in refused.err


def test_init_proposes_each_components_costs_with_merged_orders_added_up(cli, folder):
    cost = LOG.component.map({"Bushing": 9000, "Cooler": 1000, "Tap changer": 3000})
    second = LOG[LOG.component == "Bushing"].assign(date=lambda log: pd.to_datetime(log.date) + pd.Timedelta(days=1))
    orders = pd.concat([LOG.assign(cost=cost), second.assign(date=second.date.astype(str), cost=500)])
    orders.assign(estimated_cost=1).to_csv("orders.csv", index=False)
    assert cli("init", "reg.csv", "orders.csv", "--merge-within", 2).code == 0
    edit(folder / "study.toml", (r"^# (\[groups|failure)", r"\1"))
    groups = tomllib.loads((folder / "study.toml").read_text())["groups"]
    assert [group["costs"]["failure"] for group in groups.values()] == [9500, 1000, 3000]


def at_substations(table):
    place = table.unit.map({name: i for i, name in enumerate(REGISTER.unit)})
    return table.assign(unit="T" + (place % 2 + 1).astype(str), Substation="S" + (place // 2).astype(str))


PLANNED = REGISTER[REGISTER.commissioned < "2009"].assign(date="2010-05-05", component="", severity="")[LOG.columns[:4]]
BREAKERS = pd.DataFrame({"unit": ["Q1", "Q2"], "commissioned": "1990-02-02", "retired": "", "Klasse": "Breaker"})
TEXTS = LOG.component.map({"Bushing": "HV bushing cracked", "Cooler": "Fan 2 stopped", "Tap changer": "OLTC jammed"})
STATUSES = np.where(REGISTER.retired == "", "A", "Z")
DATED = REGISTER.assign(status=STATUSES, retired=REGISTER.retired.replace("", "2020-01-01"))

# A register, a log, the words in the refusal after which its flags stand, and the flags that only the user can give.
FORMS = {
    "a kind of job under an unknown header": (
        REGISTER,
        pd.concat([LOG, PLANNED.assign(work="inspection")]).rename(columns={"work": "Was"}),
        "If so, map it",
        [],
    ),
    "a flag for breakdowns": (
        REGISTER,
        pd.concat([LOG.drop(columns="work").assign(Breakdown="X"), PLANNED.assign(component="Cooler")]),
        "Leave out the jobs",
        ["--replaced", "Bushing"],
    ),
    "planned repairs in a second column": (
        REGISTER,
        pd.concat([LOG.assign(Warum="Corrective"), PLANNED.assign(work="repair", component="Cooler", Warum="Planned")]),
        "Leave out the jobs",
        [],
    ),
    "a flag for cancelled jobs": (
        REGISTER,
        pd.concat([LOG, PLANNED.assign(work="repair", component="Cooler", Storniert="X")]),
        "Leave them out",
        [],
    ),
    "a flag for planned jobs": (
        REGISTER,
        pd.concat([LOG.assign(Planned="N"), PLANNED[:3].assign(work="repair", component="Cooler", Planned="Y")]),
        "Leave out the jobs",
        [],
    ),
    "no fault found": (
        REGISTER,
        pd.concat(
            [
                LOG.assign(Outcome="Can not say"),
                PLANNED.assign(work="repair", component="Cooler", Outcome="No fault found"),
            ]
        ),
        "Leave them out",
        [],
    ),
    "a bay's breaker in the log": (
        REGISTER,
        pd.concat([LOG.assign(AssetType="XFMR"), PLANNED.assign(work="repair", component="Cooler", AssetType="CB")]),
        "Choose the rows",
        [],
    ),
    "breakers in the register": (
        pd.concat([REGISTER.assign(Klasse="Power transformer"), BREAKERS]),
        pd.concat([LOG, LOG[:1].assign(unit="Q1")]),
        "Choose the rows",
        [],
    ),
    "breakers beside a kind that is not known": (
        pd.concat([REGISTER.assign(Klasse=["Transformer"] * 30 + ["Auto"] * 10), BREAKERS]),
        LOG,
        "Choose the rows",
        [],
    ),
    "retirements under an unknown header": (REGISTER.rename(columns={"retired": "Bis"}), LOG, "left service", []),
    "a substation under an unknown header": (
        *(at_substations(table).rename(columns={"Substation": "Feld"}) for table in (REGISTER, LOG)),
        "together name",
        [],
    ),
    "a unit and its substation": (at_substations(REGISTER), at_substations(LOG), None, []),
    "a log that names locations": (
        REGISTER.assign(Platz="P" + REGISTER.unit),
        LOG.assign(unit="P" + LOG.unit),
        "Map it",
        [],
    ),
    "a status with its date": (
        DATED.rename(columns={"retired": "Status date"}),
        LOG,
        "in service, retired or spare",
        ["--value", "A=in service", "--value", "Z=retired"],
    ),
    "components in free text": (
        REGISTER,
        LOG.drop(columns="component").assign(Description=TEXTS),
        None,
        ["--keywords", "Bushing=bushing", "--keywords", "Cooler=fan,pump", "--keywords", "Tap changer=oltc"],
    ),
    "orders of one notification": (
        REGISTER,
        pd.concat([LOG.assign(Notification=LOG.index + 1), LOG[:3].assign(Notification=[1, 2, 3], date="2005-05-30")]),
        None,
        [],
    ),
    "a date that is empty for some jobs": (
        REGISTER,
        LOG.drop(columns="date").assign(FAILDATE=LOG.date.where(LOG.index % 2 == 0, "00.00.0000"), REPORTDATE=LOG.date),
        None,
        [],
    ),
    "descriptive columns": (
        REGISTER.assign(maker=list("ABCD") * 10, design=["OLTC", "DETC"] * 20, site=list("NSEWX") * 8, rating=40),
        LOG.assign(Description=TEXTS + ", found at inspection", Priority=LOG.index % 3),
        None,
        [],
    ),
}


@pytest.mark.parametrize(("register", "log", "words", "answers"), FORMS.values(), ids=FORMS)
def test_other_forms_of_the_same_fleet(write, register, log, words, answers):
    paths = write(register.to_csv(index=False), "register.csv"), write(log.to_csv(index=False), "log.csv")
    study, flags = {"by": ["component"], "window": (dt.date(2005, 1, 1), dt.date(2024, 12, 31))}, []
    if words:
        refused = tiny_tables.in_the_terminal(tiny_tables.fleet, *paths, **study)
        assert words in refused
        flags = [] if "--value" in answers else flags_after(words, refused)
    assert_clean_groups(tiny_tables.fleet(*paths, **tiny_tables.settings_of(flags + answers) | study).groups)


@pytest.mark.parametrize(
    ("column", "words"),
    [
        ({"Active": np.where(REGISTER.retired == "", "Y", "N")}, '"Active" says "N" of units that have no retirement'),
        ({"Lage": np.where(REGISTER.retired == "", "", "scrapped")}, '"Lage" says "scrapped"'),
        ({"Qty": [1, 3] * 20}, 'row 3: does column "Qty" count units'),
    ],
)
def test_a_register_that_hides_units_is_refused_until_the_column_is_ignored(cli, folder, column, words):
    REGISTER.drop(columns="retired").assign(**column).to_csv("reg.csv", index=False)
    assert words in cli("check", "clean.toml").err
    edit(folder / "clean.toml", add_to("register", f'ignore = "{next(iter(column))}"'))
    assert cli("check", "clean.toml", "--json").json["inputs"][0]["in_service"] == 40


def test_several_files_are_one_log_and_a_problem_names_its_file(cli, folder):
    LOG[LOG.date < "2015"].to_csv("part_1.csv", index=False)
    LOG[LOG.date >= "2014"].iloc[:, ::-1].rename(columns={"unit": "Asset"}).to_csv("part_2.csv", index=False)
    for files in ('["part_1.csv", "part_2.csv"]', r'[".\\part_1.csv", "part_2.csv"]', '"part_*.csv"'):
        shutil.copy("clean.toml", "parts.toml")
        edit(folder / "parts.toml", ('"log.csv"', files))
        assert_clean(folder / "parts.toml")
    LOG[:1].assign(unit="Ghost").to_csv("part_3.csv", index=False)
    assert 'part_3.csv, row 2, column "unit": unknown unit "Ghost"' in cli("check", "parts.toml").err
    LOG[:1].drop(columns="work").to_csv("part_3.csv", index=False)
    assert 'part_3.csv has no column "work"' in cli("check", "parts.toml").err


def test_choosing_rows(cli, folder):
    REGISTER.assign(region=["North", "South"] * 20).to_csv("reg.csv", index=False)
    log = LOG.merge(pd.read_csv("reg.csv")[["unit", "region"]])
    log.to_csv("log.csv", index=False)
    for section, line in (("register", "north"), ("log", "North"), ("register", "Nort")):
        shutil.copy("clean.toml", f"{line}-{section}.toml")
        edit(folder / f"{line}-{section}.toml", add_to(section, f'where = {{ region = "{line}" }}'))
    groups = cli("check", "north-register.toml", "--json").json["groups"]
    assert ({g["units"] for g in groups}, sum(g["failures"] for g in groups)) == ({20}, (log.region == "North").sum())
    assert "would count as never failing" in cli("check", "North-log.toml").err
    assert 'Did you mean "North"?' in cli("check", "Nort-register.toml").err
    both = cli("fit", "log.csv", "--register", "reg.csv", *WINDOW, *QUICK, "--exclude", "region=S*").json["groups"]
    assert (both[0]["units"], both[0]["failures"]) == (20, (log.region == "North").sum())


def test_a_date_that_many_units_share_is_doubted_until_it_is_confirmed(cli, folder):
    REGISTER.assign(commissioned=REGISTER.commissioned.where(REGISTER.index > 4, "1970-01-01")).to_csv("reg.csv")
    assert "looks like a placeholder" in cli("check", "clean.toml").err
    edit(folder / "clean.toml", add_to("register", 'values = { "1970-01-01" = "real" }'))
    assert cli("check", "clean.toml", "--json").json["inputs"][0]["rows_used"] == 40


@pytest.mark.parametrize(
    ("reason", "failures"), [("Avería", 6), ("绕组故障", 6), ("Totalausfall", 6), ("sin avería", 0)]
)
def test_a_reason_to_retire_in_another_language(cli, folder, reason, failures):
    REGISTER.assign(reason=np.where(REGISTER.retired == "", "", reason)).to_csv("reg.csv", index=False)
    LOG[:0].to_csv("log.csv", index=False)
    edit(folder / "clean.toml", (r"^by.*", ""))
    assert cli("check", "clean.toml", "--json").json["groups"][0]["failures"] == failures


def test_the_status_of_something_else_cancels_no_order_unasked(cli, folder):
    LOG.assign(**{"Claim status": np.where(LOG.index < 5, "Rejected", "Paid")}).to_csv("log.csv", index=False)
    assert 'ignore = ["Claim status"] under [log]' in cli("check", "clean.toml").err
    edit(folder / "clean.toml", add_to("log", 'ignore = "Claim status"'))
    assert_clean(folder / "clean.toml")


def test_a_few_close_defects_are_named_and_kept(cli, folder):
    pd.concat([LOG, LOG[:1].assign(date="2005-03-05")]).to_csv("log.csv", index=False)
    checked = cli("check", "clean.toml", "--json").json
    assert (checked["inputs"][1]["rows_used"], warned(checked, "row 133: 1 defect within 7 days")) == (132, True)


def gases(cli, *arguments):
    return {unit["unit"]: unit["values"]["tdcg"] for unit in cli("health", *arguments, "--json").json["units"]}


def test_a_tap_changers_samples_stay_apart_and_furans_need_their_unit(cli):
    path = EXPORTS / "lab_toa.csv"
    flags = flags_after("looks like ppb", cli("health", path).err)
    ranking = cli("health", path, *flags, "--json").json
    assert [(unit["unit"], *list(unit["values"].values())[:2]) for unit in ranking["units"]] == [
        ("B2", 2920, approx(0.045)),
        ("C3", 89, approx(0.012)),
        ("A1", 23, approx(0.03)),
    ]
    (account,) = ranking["inputs"]
    assert (account["rows_read"], account["rows_used"], account["columns"]["unit"]) == (4, 3, "equipnum")
    assert warned(ranking, "row 3: a tap changer's sample (A1)")


def test_two_units_of_one_name_stay_two(cli, write):
    expected = {"North / T1": 6650, "South / T1": 114, "South / T2": 114}
    assert gases(cli, EXPORTS / "sub_t1.csv") == expected
    assert gases(cli, write((EXPORTS / "sub_t1.csv").read_text().replace("South,T2", "SOUTH.,T2"))) == expected
    path = write((EXPORTS / "sub_t1.csv").read_text().replace("Substation", "Feld"))
    assert gases(cli, path, *flags_after("together name", cli("health", path).err)) == expected


def test_one_row_for_each_gas(cli, write):
    assert gases(cli, EXPORTS / "long.csv") == {"T1": 5000, "T2": 10}
    rows = (
        "A,2020-01-05,Hydrogen,9,ppm\nA,2021-01-05,Hydrogen,<2,ppm\nA,2021-01-05,CH4,3000,ppb\nA,2021-01-05,Water,7,%\n"
    )
    (unit,) = cli("health", write("Asset,Date,Test,Value,Unit\n" + rows), "--json").json["units"]
    assert (unit["unit"], unit["samples"], unit["values"]["tdcg"]) == ("A", 2, 4)


def test_a_load_series_may_have_reverse_flow_and_a_constant_ambient(cli, write):
    def thermal(table, lines=""):
        write(table, "load.csv")
        return read_inputs(write(f'[thermal]\nfile = "load.csv"\n{lines}', "s.toml")).loads

    loads = thermal("hour,load\n0,0.8\n1,-1.1\n", "ambient = 25")
    assert (loads.load.tolist(), loads.ambient.tolist()) == ([0.8, 1.1], [25, 25])
    assert "reverse flow" in loads.account.notes[0].text
    with pytest.raises(ValueError, match="ambient = 20"):
        thermal("hour,load\n0,0.8\n1,1.1\n")
    with pytest.raises(ValueError, match="row 3"):
        thermal("hour,load\n0,0.8\n1,-999\n", "ambient = 25")


JOBS = PLANNED.assign(work="repair", component="Cooler")
BARE, BARE_JOBS = LOG.drop(columns="work"), JOBS.drop(columns="work")
NUMBERS = np.arange(len(JOBS))
# Logs whose extra rows are no defects. The refusal's first line for a study must leave them out.
NO_DEFECTS = {
    "a maintenance plan": [BARE, BARE_JOBS.assign(**{"Maintenance plan": "400012"})],
    "a number for each plan": [BARE, BARE_JOBS.assign(PMNUM=[f"PM-{n}" for n in NUMBERS])],
    "tasks": [BARE.assign(ISTASK=0), BARE_JOBS.assign(ISTASK=1)],
    "child orders": [
        BARE.assign(WONUM=[f"W{n}" for n in BARE.index]),
        BARE_JOBS.assign(WONUM=[f"X{n}" for n in NUMBERS], PARENT=[f"W{n}" for n in NUMBERS]),
    ],
    "dates of cancellation": [
        BARE.assign(**{"Cancel date": "00.00.0000"}),
        BARE_JOBS.assign(**{"Cancel date": [f"{1980 + n}-01-15" for n in NUMBERS]}),
    ],
    "a deletion flag": [BARE, BARE_JOBS.assign(**{"Deletion flag": "X"})],
}


@pytest.mark.parametrize("parts", NO_DEFECTS.values(), ids=NO_DEFECTS)
def test_the_line_in_a_question_leaves_out_what_is_no_defect(cli, folder, parts):
    pd.concat(parts).to_csv("log.csv", index=False)
    line = re.search(r"(where|exclude) = \{.*?\}", cli("check", "clean.toml").err)[0]
    edit(folder / "clean.toml", add_to("log", f'{line}\nreplaced = "Bushing"'))
    assert_clean(folder / "clean.toml")


def test_codes_and_statuses_that_are_not_known_are_asked_about(cli, folder):
    pd.concat([BARE.assign(Cat="ZM01"), BARE_JOBS.assign(Cat="ZM02")]).to_csv("log.csv", index=False)
    assert 'columns = { work = "Cat" }' in cli("check", "clean.toml").err
    pd.concat([LOG.assign(Status="Closed"), JOBS.assign(Status="Closed X9")]).to_csv("log.csv", index=False)
    assert 'values = { "Closed X9" = "MEANING" }' in cli("check", "clean.toml").err
    edit(folder / "clean.toml", add_to("log", 'values = { "Closed X9" = "cancelled" }'))
    assert_clean(folder / "clean.toml")


NEW = LOG.work == "replacement"
AS_THEY_STAND = {
    "CXL": pd.concat([LOG.assign(Status="CMP"), JOBS.assign(Status="CXL")]),
    "NCMP": pd.concat([LOG.assign(Status="TECO CNF"), JOBS.assign(Status="CLSD NCMP")]),
    "not required": pd.concat([LOG.assign(Status="Closed"), JOBS.assign(Status="Not required")]),
    "one unknown status": LOG.assign(Status="Z7"),
    "two dates": LOG.assign(**{"Failure date": LOG.date, "date": "2024-12-15"}),
    "an action": LOG.assign(work="repair", Action=np.where(NEW, "Replaced", "Repaired")),
    "a flag for new parts": BARE.assign(**{"Part replaced": np.where(NEW, "Y", "N")}),
    "new oil": LOG.assign(**{"Oil replaced": "Y", "Recommended action": "Replace"}),
    "unplanned maintenance": LOG.assign(work=np.where(NEW, "replacement", "Unplanned maintenance")),
}


@pytest.mark.parametrize("log", AS_THEY_STAND.values(), ids=AS_THEY_STAND)
def test_logs_that_need_no_question(cli, folder, log):
    log.to_csv("log.csv", index=False)
    assert_clean(folder / "clean.toml")


SAMPLES = "Unit,Date,H2,CH4,CO,Sample status\nT2,2024-03-15,2000,900,900,Valid\n"


def test_an_empty_or_rejected_sample_does_not_clear_a_unit(cli, write):
    assert gases(cli, write(SAMPLES + "T2,2024-04-15,0,0,0,\nT3,2024-04-15,0,0,0,\n")) == {"T2": 3800, "T3": 0}
    path = write(SAMPLES + "T2,2024-04-15,1,1,10,Rejected\n")
    assert gases(cli, path, *flags_after("Leave them out", cli("health", path).err)) == {"T2": 3800}


def test_units_of_concentration_in_a_column_or_in_per_cent(cli, write):
    path = write("Unit,TDCG,Furans,Furan units\nT1,200,4,ppb\nT2,200,2,ppm\n")
    units = cli("health", path, "--json").json["units"]
    assert {unit["unit"]: unit["values"]["furans"] for unit in units} == approx({"T1": 0.004, "T2": 2})
    path = write("Unit,TDCG (%)\nT1,200\n")
    assert "10,000 ppm" in cli("health", path).err
    assert gases(cli, path, "--measured-in", "tdcg=ppm") == {"T1": 200}
