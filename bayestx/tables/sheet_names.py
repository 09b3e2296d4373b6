"""What the name of a sheet or a file says about its rows."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.questions import Blank, Question, question, remedy
from bayestx.tables.headers import signs, spaced
from bayestx.words import listed

SHEET_NAME = "sheet name"  # a column that the user may map, which holds the name of each row's sheet or file

PLANNED, CANCELLED, RUNNING, RETIRED = "planned", "cancelled", "running", "retired"

# The first that fits decides.
_KINDS = (
    (CANCELLED, signs(r"cancel|void|reject|delet|duplicat|storn|anulad|annul|取消|作废")),
    (
        RETIRED,
        signs(
            r"scrap|retire|decomm|dispos|removed|withdrawn|sold\b|inactive|(out of|not in) service|stillgel|报废|退役"
        ),
    ),
    (
        RUNNING,
        signs(
            r"running|in (service|use|operation)|surviv|suspen|censored|active\b|working|operating$|healthy|"
            r"(not |non ?|un)failed|in betrieb|en servic|em servic|在运|运行中"
        ),
    ),
    (None, signs(r"(un|non |not )(planned|scheduled|routine)|非计划")),
    (
        PLANNED,
        signs(
            r"planned|scheduled|prevent|routine|p?pms?\b|inspections?\b|overhaul|wartung|geplant|programad|planifi|"
            r"预防|计划|巡检"
        ),
    ),
)


def kind_of_sheet(name: str) -> str | None:
    return next((kind for kind, clue in _KINDS if clue.search(spaced(name))), None)


def which_sheet(source: str, names: Sequence[str], section: str, has_states: bool) -> Question:
    """Among sheets that could each hold the table. `has_states`: whether a column tells survivors."""
    kinds = {name: kind_of_sheet(name) for name in names}
    unwanted = [name for name in names if kinds[name] == CANCELLED or (kinds[name], section) == (PLANNED, "log")]
    wanted = [name for name in names if name not in unwanted]
    text = f"the table could be on sheet {listed(names)}."
    text += f" By their names, the rows of {listed(unwanted)} do not belong with the others." if unwanted else ""
    one = remedy("Name the one that holds the records", sheet=Blank("NAME", names, listed=False))
    together = "The fleet needs all its units, so read the sheets together"
    if section in ("data", "register") and any(kinds[name] in (RUNNING, RETIRED) for name in wanted):
        answers = [remedy(together, sheet=wanted)]
        if section == "data" and not has_states:
            lead = f"{together}, and take failed or running from their names"
            answers = [remedy(lead, sheet=wanted, columns={"event": SHEET_NAME})]
    elif unwanted:
        answers = [remedy("Name those that hold the records", sheet=wanted) if wanted else one]
    else:
        answers = [one, remedy("If it runs over several, name each", sheet=wanted)]
    return question("which-sheet", source, text, *answers).within(section)
