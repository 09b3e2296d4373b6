"""One made-up fleet, as six small utilities might keep it: each with its own headers, names, words and layout."""

import csv
import datetime as dt
import io
from dataclasses import dataclass, field

from spreadsheets import workbook

PLACES = [
    f"{name} {road}" for name in ("Elm", "Mill", "Stock", "Lake", "Reserve") for road in ("Road", "Park", "Hill", "End")
]
UNITS = range(38)
GONE = {3: dt.date(2013, 9, 17), 8: dt.date(2020, 2, 24)}  # each after a failure of its windings
SPARES = (30, 36)
IN_SERVICE, ARCING = 34, 21
FAILURES = [
    (unit, dt.date.fromisoformat(day), part)
    for unit, day, part in [
        (5, "2007-02-13", "tap"),
        (1, "2009-06-22", "bushing"),
        (11, "2010-11-30", "tap"),
        (3, "2013-09-17", "winding"),
        (14, "2014-07-19", "bushing"),
        (5, "2016-01-25", "tap"),
        (9, "2017-08-14", "tap"),
        (8, "2020-02-24", "winding"),
        (2, "2021-05-16", "bushing"),
        (17, "2022-12-23", "tap"),
        (6, "2023-07-28", "bushing"),
        (12, "2024-03-15", "tap"),
    ]
]
BY_COMPONENT = [2, 4, 6]
_OTHERS = ["sample", "scan", "leak", "sample", "test", "fan", "sample"]
JOBS = sorted(
    [
        *FAILURES,
        *((9 + 5 * n % 13, dt.date(2006 + n // 2, 1 + n * 5 % 12, 13 + n % 15), _OTHERS[n % 7]) for n in range(38)),
        (4, dt.date(2015, 4, 20), "overhaul"),
    ],
    key=lambda job: job[1],
)


def born(unit):
    return dt.date(1966 + unit * 3 // 2, 1 + unit % 12, 14)


def state(unit, serving, spare, gone):
    return gone if unit in GONE else spare if unit in SPARES else serving


def samples():
    """Each unit, the date, and H2, CH4, C2H6, C2H4, C2H2 and CO."""
    for unit in (unit for unit in UNITS if unit not in (*GONE, *SPARES)):
        for year in (2022, 2023, 2024):
            gases = [240, 60, 14, 95, 130, 280] if (unit, year) == (ARCING, 2024) else [12 + unit % 5, 7, 5, 4, 0, 250]
            yield unit, dt.date(year, 5, 18), gases


def _pick(words, kind, place):
    return words[kind][place % len(words[kind])]


@dataclass
class Utility:
    """`answers` are those that its engineer gives where there is no guess, by the word that is asked about."""

    sheets: dict
    answers: dict = field(default_factory=dict)
    left_out: tuple = ()

    def as_workbook(self):
        return {"records.xlsx": workbook(**self.sheets)}

    def as_csv(self, separator=",", dates="%m/%d/%Y"):
        files = {}
        for name, rows in self.sheets.items():
            text, width = io.StringIO(), max(map(len, rows), default=0)
            cells = [[cell.strftime(dates) if isinstance(cell, dt.date) else cell for cell in row] for row in rows]
            csv.writer(text, delimiter=separator).writerows([*row, *[""] * (width - len(row))] for row in cells)
            files[f"{name}.csv"] = text.getvalue().encode("utf-8-sig")
        return files


def co_operative():
    """Company numbers, a lab that goes by serial numbers, and one word for every call-out."""
    notes = {
        "tap": ["Bank locked out, LTC contacts burned up", "Tap changer failed mid-step. Load moved to mobile."],
        "bushing": ["H2 bushing blew, changed out", "Tripped on differential - X1 bushing shattered. Replaced."],
        "winding": ["Internal fault, sudden pressure trip. Junked."],
        "sample": ["Pulled main tank syringe", "Yearly"],
        "scan": ["Nothing hot"],
        "test": ["Doble, good"],
        "leak": ["Oil drip at drain valve, tightened", "Low nitrogen, swapped bottle"],
        "fan": ["Fan 3 quit, new motor"],
        "overhaul": ["OLTC rebuilt by vendor"],
    }
    kinds = {"sample": "Oil Test", "scan": "Thermography", "test": "Electrical Testing", "overhaul": "LTC Overhaul"}
    units = [
        ["Tri-County Electric Cooperative"],
        ["Substation power transformers", "", "Rev.", dt.date(2025, 1, 20)],
        [],
    ]
    units += [["#", "Co. No.", "Serial No", "Station", "kVA", "Mfg Yr", "Last Painted", "Disposition", "Date Junked"]]
    for u in UNITS:
        use = state(u, "Active", "Spare", "Scrapped")
        facts = [PLACES[u // 2], 7500 + 2500 * (u % 3), born(u).year, 2022 + u % 2, use, GONE.get(u, "")]
        units.append([u + 1, 4100 + 7 * u, f"G-{881 * u + 50021}", *facts])
    log = [["Work history"], [], ["WO", "Opened", "Equip #", "Category", "Crew Comments", "Hrs", "Total Cost"]]
    for n, (u, day, kind) in enumerate(JOBS):
        log.append([n + 1, day, 4100 + 7 * u, kinds.get(kind, "Trouble Call"), _pick(notes, kind, n), 1 + n % 9, 900])
    lab = [["S/N", "Drawn", "Hydrogen", "Methane", "Ethane", "Ethylene", "Acetylene", "Carbon Monoxide"]]
    lab += [[f"G-{881 * u + 50021}", day, *gases] for u, day, gases in samples()]
    contacts = [["Name", "Company", "Phone"], ["Dispatch", "Co-op", "x100"], ["Lab desk", "Oil lab", "x200"]]
    sheets = {"Cover": [["Made-up records"], [], ["Kept by the substation crew"]], "Sub Xfmrs": units}
    return Utility(sheets | {"Trouble & Work": log, "DGA": lab, "Contacts": contacts}, left_out=("Cover", "Contacts"))


def british_network():
    """A T1 and a T2 at each site, and its faults on a sheet of their own."""

    def name(unit):
        return [PLACES[unit // 2], f"T{unit % 2 + 1}"]

    units = [["Site", "Plant ref", "Rating (MVA)", "YOM", "First energised", "Position", "Date off system"]]
    for u in UNITS:
        position = state(u, "In service", "Strategic spare", "Disposed")
        units.append([*name(u), 15, born(u).year - 1, born(u), position, GONE.get(u, "")])
    parts = {"tap": ["OLTC", "Tap changer", "OLTC"], "bushing": ["HV bushing", "Bushing"], "winding": ["Windings"]}
    faults = [["When", "Site", "Plant ref", "Item affected", "Cause", "CML"]]
    faults += [[day, *name(u), _pick(parts, part, n), "Wear", 900 + n] for n, (u, day, part) in enumerate(FAILURES)]
    visits = [["Visit", "Site", "Plant ref", "Task", "Engineer", "Permit"]]
    visits += [[day, *name(u), "Routine inspection", "Crew A", f"P{n}"] for n, (u, day, _) in enumerate(JOBS)]
    lab = [["Site", "Plant ref", "Date", "H2", "CH4", "C2H6", "C2H4", "C2H2", "CO"]]
    lab += [[*name(u), day, *gases] for u, day, gases in samples()]
    return Utility({"Visits": visits, "Fault book": faults, "Oil": lab, "Plant list": units}, left_out=("Visits",))


def notebook():
    """Two columns of prose, names that are typed in several ways, and no dates of retirement."""
    notes = {
        "tap": [("Regulation lost, unit tripped", "Rebuilt diverter"), ("LTC hung up", "Repaired")],
        "bushing": [("Flashover on high side bushing", "New bushing"), ("Bushing failure, oil on tank", "Replaced")],
        "winding": [("Winding shorted in storm", "Sold for scrap")],
        "sample": [("Oil sample due", "Sent to lab")],
        "scan": [("IR survey", "")],
        "test": [("Megger and TTR", "All good")],
        "leak": [("Radiator flange seeping", "Retorqued"), ("Graffiti", "Removed")],
        "fan": [("Cooling fan failed", "Replaced fan")],
        "overhaul": [("Planned outage", "Overhauled LTC and bushings")],
    }
    units = [["Bank ID", "Location", "In-Svc Yr", "Status"]]
    units += [
        [f"PT-{u + 1:03}", PLACES[u // 2], born(u).year, state(u, "Energized", "In storage", "Failed")] for u in UNITS
    ]
    log = [["Day", "Bank", "What happened", "What we did"]]
    for n, (u, day, kind) in enumerate(JOBS):
        log.append([day, (f"PT-{u + 1:03}", f"PT{u + 1}", f"pt {u + 1}")[n % 3], *_pick(notes, kind, n)])
    lab = [["Bank", "Test date", "H2 ppm", "CH4 ppm", "C2H6 ppm", "C2H4 ppm", "C2H2 ppm", "CO ppm"]]
    lab += [[f"PT{u + 1}", day, *gases] for u, day, gases in samples()]
    return Utility({"Sheet1": units, "Sheet2": log, "Sheet3": lab, "Sheet4": []}, {"repaired": "repair"}, ("Sheet4",))


def work_orders():
    """Corrective work with a tick for an outage, and a column "Equipment" that holds the part."""
    parts = {"tap": "Load tap changer", "bushing": "Bushings", "winding": "Core & coils", "fan": "Fans"}
    parts |= {"leak": "Tank", "overhaul": "Whole unit"}
    kinds = {"sample": "Predictive", "scan": "Predictive", "test": "Preventive", "overhaul": "Refurbishment"}
    units = [["Asset Tag", "Type", "Date Placed in Service", "Lifecycle", "Retirement Date"]]
    units += [
        [f"XF{u + 101}", "LTC", born(u), state(u, "In Service", "Stored", "Retired"), GONE.get(u, "")] for u in UNITS
    ]
    log = [["ID", "Asset Tag", "Equipment", "Date Completed", "Work Class", "Forced Outage?"]]
    for n, (u, day, kind) in enumerate(JOBS):
        forced = "Yes" if (u, day, kind) in FAILURES else "No"
        log.append([n + 1, f"XF{u + 101}", parts.get(kind, ""), day, kinds.get(kind, "Corrective"), forced])
    lab = [["Asset Tag", "Sample Date", "H2", "CH4", "C2H6", "C2H4", "C2H2", "CO"]]
    lab += [[f"XF{u + 101}", day, *gases] for u, day, gases in samples()]
    loads = [["Asset Tag", "Date", "Load"], *([f"XF{u + 101}", dt.date(2024, 7, 15), 0.7] for u in UNITS)]
    return Utility({"Assets": units, "Orders": log, "Peaks": loads, "Lab": lab}, left_out=("Peaks",))


def many_sheets():
    """Sheets for the units that are gone and for the spares, a log for each decade, and codes for the work."""
    codes = {"sample": "DGA", "scan": "IR", "test": "INSP", "leak": "MR", "fan": "MR", "overhaul": "OH"}
    parts = {"tap": "LTC", "bushing": "Bushing", "winding": "Winding", "overhaul": "LTC/Bushings"}
    header = ["Unit #", "Substation", "Make", "Year Installed"]
    rows = {u: [u + 1, PLACES[u // 2], "Maker A", born(u).year] for u in UNITS}
    sheets = {
        "Fleet": [header, *(row for u, row in rows.items() if state(u, True, False, False)), [], ["Total", 34]],
        "Retired": [[*header, "Year Retired"], *([*rows[u], day.year] for u, day in GONE.items())],
        "Spares": [header, *(rows[u] for u in SPARES)],
    }
    for name, years in (("Log 2006-2015", range(2006, 2016)), ("Log 2016-2025", range(2016, 2026))):
        jobs = [[day, u + 1, codes.get(kind, "FO"), parts.get(kind, "")] for u, day, kind in JOBS if day.year in years]
        sheets[name] = [["Date", "Unit #", "Job Code", "Subsystem"], *jobs]
    lab = [["Unit #", "Date", "H2", "CH4", "C2H6", "C2H4", "C2H2", "CO"]]
    sheets["Gas in oil"] = [*lab, *([u + 1, day, *gases] for u, day, gases in samples())]
    return Utility(sheets, {"FO": "defect", "MR": "minor", "OH": "overhaul"}, ("Spares",))


def plain_words():
    """Each unit goes by its substation and number in one cell, and "Repair" stands beside "Breakdown"."""

    def name(unit):
        return f"{PLACES[unit // 2]} No. {unit % 2 + 1}"

    kinds = {"sample": "Oil sampling", "scan": "Thermal imaging", "test": "Testing", "leak": "Repair", "fan": "Repair"}
    kinds |= {"overhaul": "Mid-life refurb"}
    notes = {"tap": "OLTC would not change", "bushing": "Bushing gone", "winding": "Coil damage", "fan": "Fan bearing"}
    notes |= {"leak": "Gasket leak", "overhaul": "Tap changer"}
    units = [["Transformer register (made up)"], ["Name", "Vintage", "Age", "Status", "Withdrawn", "Remarks"]]
    for u in UNITS:
        status = state(u, "On line", "Spare (yard)", "Written off")
        units.append(
            [name(u), born(u).year, 2025 - born(u).year, status, GONE.get(u, ""), "spare bushing held" * (u == 7)]
        )
    log = [["Reported", "Closed", "Plant", "Event", "Action", "Details"]]
    for u, day, kind in JOBS:
        log.append([day, day + dt.timedelta(9), name(u), kinds.get(kind, "Breakdown"), "Done", notes.get(kind, "")])
    lab = [["Plant", "Sampled", "H2", "CH4", "C2H6", "C2H4", "C2H2", "CO"]]
    return Utility(
        {"Register": units, "Events": log, "Oil": [*lab, *([name(u), day, *gas] for u, day, gas in samples())]}
    )


UTILITIES = [co_operative, british_network, notebook, work_orders, many_sheets, plain_words]
