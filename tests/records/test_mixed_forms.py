"""A simulated fleet, written in random mixtures of the forms that exports take, never gives another number."""

import io
import json

import make_simulated
import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from bayestx import InputError
from bayestx.study.inputs import read_inputs

HEADERS = {
    "unit": ["unit", "Equipment", "ASSETNUM", "设备编号", "Equipo", "Équipement"],
    "commissioned": ["commissioned", "Start-up date", "INSTALLDATE", "Inbetriebnahme", "Data de instalação"],
    "retired": ["retired", "retired", "End-of-use date", "Fecha de baja", "退役日期", "Bis"],
    "date": ["date", "Malfunct.start", "REPORTDATE", "Fecha", "Störungsbeginn"],
    "component": ["component", "Object part", "Composant"],
    "work": ["work", "Order type", "WORKTYPE", "Maßnahme", "Tipo de manutenção", "Was"],
}
WORDS = [
    ("repair", "replacement", "inspection"),
    ("CM", "Replaced", "INSP"),
    ("Réparation", "Remplacement", "Contrôle"),
    ("修理", "更换", "巡检"),
    ("Instandsetzung", "Austausch", "Prüfung"),
    ("Maintenance", "Replaced", "Check"),
    ("PM01", "PM04", "PM02"),
]
DATE_FORMS = ["%Y-%m-%d", "%d.%m.%Y", "%Y/%m/%d 00:00:00+00", "%Y-%m-%dT14:30:00-05:00", "%m/%d/%Y", "%Y%m%d"]
NO_DATES = ["", "", "00.00.0000", "9999-12-31", "1900-01-01", "NULL"]


def simulated():
    register, log = make_simulated.fleet(units=50, seed=4)[:2]
    log = log[log.work.isin(["repair", "replacement"]) & (log.severity.fillna("") != "")].sort_values("date")
    close = log.groupby(["unit", "component"]).date.diff() < pd.Timedelta(days=10)
    return register[["unit", "commissioned", "retired"]], log.loc[~close, ["unit", "date", "component", "work"]]


def add_other_jobs(register, log, pick, happens):
    if happens(0.5):
        log = pd.concat([log, log[::3].assign(work="inspection")])
    if happens(0.4):
        header, done, cancelled = pick([("STATUS", "CLOSE", "CAN"), ("System status", "NOCO", "DLFL NOCO"),
                                        ("Storno", "", "X"), ("Zeichen", "ok", "cancelled")])  # fmt: skip
        log = pd.concat([log.assign(**{header: done}), log[::4].assign(**{header: cancelled})])
    if happens(0.1):
        log = pd.concat([log, log[::3].assign(date=log.date[::3] + pd.Timedelta(days=1))])
    return register, log


def rename_units(register, log, pick, happens):
    if happens(0.1):
        others = register[:5].assign(unit=[f"Q-{i}" for i in range(5)], Art="Circuit breaker")
        register = pd.concat([register.assign(Art="Transformer"), others])
    if not happens(0.3):
        return register, log
    places, header = {name: i for i, name in enumerate(register.unit)}, pick(["Substation", "变电站", "Feld"])

    def renamed(table):
        place = table.unit.map(places)
        return table.assign(**{header: "S" + (place // 2).astype(str), "unit": "T" + (place % 2 + 1).astype(str)})

    return renamed(register), renamed(log)


def spell(register, log, pick, happens):
    form, gone = pick(DATE_FORMS), register.retired.notna().to_numpy()
    born = register.commissioned.dt.strftime(form).to_numpy(copy=True)
    retired = register.retired.dt.strftime(form).fillna(pick(NO_DATES)).to_numpy(copy=True)
    if happens(0.08):
        born[:4] = pick(["1900-01-01", "00.00.0000", "1970-01-01"])
    if happens(0.08):
        retired[gone] = pick(["#N/A", "#REF!", "#DIV/0!"])
    register = register.assign(commissioned=born, retired=retired)
    if happens(0.25):
        status = np.where(
            gone, *pick([("DECOMMISSIONED", "OPERATING"), ("INAK", "INST"), ("退役", "在运"), ("9", "1")])
        )
        register = register.assign(STATUS=status, retired=np.where(gone, retired, born))
        register = register.rename(columns={"retired": pick(["STATUSDATE", "STATUSDATE", "End date"])})
    log = log.assign(date=log.date.dt.strftime(form), work=log.work.map(dict(zip(WORDS[0], pick(WORDS), strict=True))))
    return (table.rename(columns={name: pick(names) for name, names in HEADERS.items()}) for table in (register, log))


def as_workbook(pages, top, merged):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        for name, table in pages.items():
            sheet, rows = book.add_worksheet(name), [list(table), *table.values.tolist()]
            sheet.write(0, 0, "Export")
            for i, row in enumerate(rows):
                sheet.write_row(top + i, 0, row)
            for i in range(1, len(rows) - 1, 2) if merged else ():
                if rows[i][0] == rows[i + 1][0]:
                    sheet.merge_range(top + i, 0, top + i + 1, 0, rows[i][0])
    return file.getvalue()


def save(table, path, pick, is_log):
    """Returns the files that were written."""
    table, form = table.fillna(""), pick(["csv", "semicolons", "two rows", "html", "list", "xlsx", "parts", "years"])
    halves = {"2010": table[: len(table) // 2], "2011": table[len(table) // 2 :]}
    if form == "parts":
        for name, half in halves.items():
            half.to_csv(f"{path}-{name}.csv", index=False)
        return [f"{path.name}-{name}.csv" for name in halves]
    if form in ("xlsx", "years"):
        pages = halves if form == "years" and is_log else {"Data": table.sort_values(table.columns[0])}
        content = as_workbook(pages, pick([0, 3, 80]), merged=is_log)
    elif form == "list":
        lines = ["|" + "|".join(f"{cell:28}" for cell in row) + "|" for row in [list(table), *table.values]]
        content = "\n".join(["List 1", "-" * 60, lines[0], "-" * 60, *lines[1:], "-" * 60]).encode()
    elif form == "two rows":
        upper, lower = [table.columns[0], "Dates"], ["", *table.columns[1:]]
        content = f"{','.join(upper)}\n{','.join(lower)}\n{table.to_csv(index=False, header=False)}".encode()
    elif form == "html":
        content = table.to_html(index=False).encode()
    else:
        content = table.to_csv(index=False, sep="," if form == "csv" else ";").encode(pick(["utf-8", "utf-16"]))
    path.write_bytes(content)
    return [path.name]


def stretches(folder, register_files, log_files):
    begin, end = make_simulated.RECORDS
    study = folder / "study.toml"
    study.write_text(
        f"register.file = {json.dumps(register_files)}\nmodel.by = 'component'\n"
        f"log = {{ file = {json.dumps(log_files)}, records_begin = {begin}, records_end = {end} }}\n"
    )
    dataset = read_inputs(study).dataset
    histories = {group.name: group.records for group in dataset.groups}
    return dataset.kind, {name: sorted(zip(h.start, h.end, h.event, strict=True)) for name, h in histories.items()}


def test_each_mixture_gives_the_clean_records_or_is_refused(tmp_path):
    clean_register, clean_log = simulated()
    clean_register.to_csv(tmp_path / "register.csv", index=False)
    clean_log.to_csv(tmp_path / "log.csv", index=False)
    clean, read = stretches(tmp_path, ["register.csv"], ["log.csv"]), 0
    for seed in range(150):
        rng = np.random.default_rng(seed)

        def pick(options, rng=rng):
            return options[rng.integers(len(options))]

        register, log = clean_register, clean_log
        for change in (add_other_jobs, rename_units, spell):
            register, log = change(register, log, pick, lambda chance, rng=rng: rng.random() < chance)
        files = save(register, tmp_path / "register", pick, False), save(log, tmp_path / "log", pick, True)
        try:
            if stretches(tmp_path, *files) != clean:
                pytest.fail(f"seed {seed} gave other records")
            read += 1
        except InputError:  # which the command turns into exit code 2
            pass
    assert 20 < read < 130, "both outcomes must be common, or the test shows little"
