"""The trade's words for the parts of a transformer and for the jobs on them, as crews write them, mostly in English."""

from __future__ import annotations

import re
from functools import lru_cache

from bayestx.tables.headers import signs, spaced

# Each component, with the starts of the words that name it or a piece of it.
PARTS = {
    "Tap changer": ["ltc", "oltc", "tap changer", "tapchanger", "tap switch", "diverter", "selector", "tap drive"],
    "Bushing": ["bushing"],
    "Cooling": ["cooling", "cooler", "radiator", "fan", "pump"],
    "Main tank": ["winding", "coil", "core", "tank", "internal", "active part", "through fault", "turn to turn"],
}
_PART_SIGNS = {name: signs("|".join(words)) for name, words in PARTS.items()}
# Names for the whole of a component, and not for a piece of it.
_SYNONYMS = {
    "tap changer": re.compile(r"o?ltc|((on ?)?load )?tap ?changer"),
    "bushing": re.compile(r"(([hlmt]v|[hxy]\d|neutral|(high|low) (side|voltage)) )?bushing"),
    "cooling": re.compile(r"cool(er|ing)( system)?"),
}
WHOLE_UNIT = re.compile(r"all( parts| components)?|(whole|entire|complete|full)( unit| transformer| tx| xfmr)?")
NO_PART = re.compile(r"(power )?transformer|unit|xfmr|general|overall|n ?a|none|")

_HARM = r"fault|fail\w*|trip\w*|outage|leak\w*|damage|defect|finding|issue|problem|abnormal\w*|hot ?spot|arcing|gassing"
_DENIED = signs(
    rf"(found )?(no|not|without|never|nil|nothing) (\w+ ){{0,2}}?({_HARM}|found)s?\b( (or|and) ({_HARM})s?)?( found)?"
)
_HARMLESS = signs(
    r"fault (gas|pressure|current|level|record|indicat)\w*|trip(?= (test|check|circuit|coil|contact|setting))|"
    r"fire (protect|suppress|wall|exting|system|deluge)\w*|(dielectric|oil) breakdown(?! (of|in)\b)|"
    r"breakdown(?= (voltage|strength|test))|explosion vent|rupture dis[ck]|lock ?out (relay|tag)|"
    r"(?<=\bplanned )outage|(?<=\bscheduled )outage|(in|of|to|from|into) service"
)
_FORESTALLED = signs(
    r"(before|prior to|prevent|avoid|risk of|imminent|incipient|impending) (\w+ ){0,2}?(fail|fault|flash|trip)\w*"
)
_AFTERMATH = signs(r"(after|following|post) (\w+ ){0,2}?(fault|trip|fail|flash)\w*")
_MAIN_PART = r"o?ltc|tap ?changer|diverter|selector|bushings?|windings?|core|tank"
_FORCED_OUT = signs(
    r"forced (out|off)|(unplanned|unscheduled|emergency) (outage|shutdown)|customers (out|off|lost|interrupted)|"
    r"(unit|transformer|bank|xfmr|tx) (was )?(trip|lock|fail)|trip\w* (the )?(unit|transformer|bank|off ?line)|"
    rf"({_MAIN_PART}) (blew|explod|flash|ruptur|shatter)"
)
_VIOLENT = signs(
    r"trip(s|ped|ping)?\b|lock(ed)? ?out|flash(ed)? ?over|explo[ds]|ruptur|fire\b|catastroph|destroyed|"
    r"(differential|buchholz|sudden pressure|87t?|86t?|63)( \w+)? operat"
)
_FAILED = signs(
    r"fail|fault|break ?down|broke down|short(ed| circuit)|turn short|punctur|shatter|"
    r"burn(ed|t) (up|out|down)|blew|blown"
)
_FAILED_A_TEST = signs(
    r"failed (its |the |a |on |annual |routine )*(\w+ ){0,2}?(?<!ed )(?<!bushing )(test|inspection|doble)s?\b|"
    r"(test|inspection) fail"
)
_FAULTY = signs(r"stuck|jam|seiz|broke|crack|damag|arc(ing|ed)\b|burn|inoper|malfunc|overheat")
_GRAVE = signs(r"outage|scrap|emergenc|off ?line|mobile|lost\b|dead\b|(unit|transformer|bank) (out|down)")
_OUTSIDE = signs(
    r"squirrel|animal|bird|snake|raccoon|possum|vermin|rodent|wildlife|tree|feeder|bus(bar)?\b|downstream|external|"
    r"nuisance|false|spurious|misop|(unit|transformer|bank|xfmr|tx) (was |is |tested )?(ok|okay|fine|healthy)\b"
)
_OF_ANOTHER = signs(r"precaution|sister|(another|other|similar|identical) (unit|transformer|bank)")
_ACCESSORY = signs(
    r"fans?\b|pump|gauge|counter|heater|breather|silica|desiccant|gasket|o ring|seals?\b|indicator|thermometer|lamp|"
    r"bulb|lights?\b|fuse|door|valve|nitrogen|n2\b|label|sign\b|sensor|monitor|cabinet|bearing|thermostat|contactor|"
    r"wiring|sight glass|padlock|ground strap|(animal|wildlife) guard"
)
_CONTROLS = signs(r"relay|alarm|meter|timer|control|batter|rtu|scada")
_SMALL = signs(
    r"minor|small|weep|seep|drip|top(ped|ping)? ?(up|off)|(re)?tighten|re ?torq|adjust|clean|wash|lubric|greas|"
    r"touch(ed)? ?up|(re)?paint|rust|reset|add(ed)? oil|oil added|housekeep|weed|nest\b|menor|mineur|klein"
)
_LEAK = signs(r"leak")
_EXAMINED = signs(
    r"insp|(re)?sampl|(re)?test|scan|dga|infra ?red|ir\b|thermo(gra|vis|scan)|thermal (imag|cam)|survey|doble|"
    r"power factor|tan delta|megger|ttr|sfra|patrol|walk|rounds?\b|readings?\b|check|analys|screen|visual|lab\b|"
    r"dissolved gas|furan|diagnos|condition (assess|monitor)|oil (quality|draw)|measur|turns ratio|insulation resist|"
    r"muestr|amostra|\w*probe(nahme)?\b|prelev|termogra|cromatogr|analis"
)
_FOUND = signs(r"found|finding|detect|discover|reveal|show(ed|s|n)\b|caught|elevated|high\b(?! (side|volt))|hot ?spot")
_ALL_WELL = signs(r"ok\b|okay|normal|good|satisf|pass|acceptable|within limit|fine\b")
_OVERHAULED = signs(r"overhaul|refurb|rebuil|mid ?life|recondition|rew[io]u?nd|life extension")
_PLANNED = signs(r"pm\b|ppm\b|preventa?t?ive|routine|annual|yearly|periodic|scheduled|planned|proactive|program(me)?\b")
_SERVICED = signs(r"servic|maint|filter|reclaim|regenerat|degas|oil (process|change)|changed (\w+ )?oil$")
_REPLACED = signs(r"replac|renew|new\b|swap|chang(ed|e ?out)|exchang")
_MENDED = signs(r"repair|fix|mend|weld|correct(ed|ive)")
_PIECE = signs(r"contacts?\b|motor|spring|relay|drive|mechanism|oil\b|lead\b|connect|diverter|selector")

FAILURE, UNCLEAR, SUSPECT = "defect", "unclear", "suspect"


def parts_named(text: str) -> list[str]:
    words = spaced(text)
    return [name for name, sign in _PART_SIGNS.items() if sign.search(words)]


def names_the_transformer(name: str) -> bool:
    """Whether a component of this name stands for the whole unit, as the main tank does."""
    return parts_named(name) == ["Main tank"] or bool(
        WHOLE_UNIT.fullmatch(spaced(name)) or NO_PART.fullmatch(spaced(name))
    )


def part_key(name: str) -> str:
    """The same for "LTC", "OLTC" and "tap changers"."""
    words = re.sub(r"(?<=\w\w[^s ])s\b", "", spaced(name.replace("Cs", "C")))
    return next((part for part, names in _SYNONYMS.items() if names.fullmatch(words)), words)


def says_renewed(text: str) -> bool:
    """Whether the component itself was replaced, and not a piece of it."""
    words = spaced(text)
    return bool(_REPLACED.search(words)) and not (_PIECE.search(words) or _ACCESSORY.search(words))


def says_planned_renewal(text: str) -> bool:
    return bool(_PLANNED.search(spaced(text))) and says_renewed(text)


def doubtful_word(text: str) -> str:
    """The word on which a note in doubt turns, or "" if it has none."""
    words = spaced(text)
    for sign in (_VIOLENT, _FAILED, _REPLACED, _MENDED, _FAULTY, _GRAVE):
        if found := sign.search(words):
            return found[0] + re.split(r"\W", words[found.end() :])[0]
    return ""


def _after_harm(words: str, examined: bool, mended: bool) -> str:
    """For a note with a word of failure."""
    violent, main_part = _VIOLENT.search(words), re.search(rf"\b({_MAIN_PART})\b", words)
    if _OF_ANOTHER.search(words) or (_OUTSIDE.search(words) and not (mended and main_part)):
        return SUSPECT
    if _FORCED_OUT.search(words) or (violent and re.search(rf"\b({_MAIN_PART}) fail", words)):
        return FAILURE
    if _ACCESSORY.search(words):  # a fan that burnt out is a small job, unless the transformer tripped
        return SUSPECT if violent or _GRAVE.search(words) or re.search(rf"({_MAIN_PART}) fail", words) else "minor"
    if violent:
        return FAILURE
    if _FAILED_A_TEST.search(words):
        return "found"
    if examined and not (mended and _FAILED.search(_EXAMINED.split(words)[0])):  # tests may follow a repair
        return SUSPECT
    return SUSPECT if _SMALL.search(words) or _CONTROLS.search(words) else FAILURE


def _without_harm(words: str, examined: bool, mended: bool) -> str:
    """For a note with no word of failure. Where it has several jobs, the first of these that fits decides."""
    planned, faulty, parts = _PLANNED.search(words), _FAULTY.search(words), parts_named(words)
    accessory, tended = _ACCESSORY.search(words), _SMALL.search(words)
    if _GRAVE.search(words) and not (planned or (examined and not mended)):
        return SUSPECT
    if _FOUND.search(words) and not (accessory or tended) and (mended or not _ALL_WELL.search(words)):
        return "found" if examined or planned or not faulty else SUSPECT
    if _OVERHAULED.search(words) and not accessory:
        return SUSPECT if faulty and not planned else "overhaul"
    if examined and not (mended or tended):
        return "found" if faulty else "inspection"
    if planned and parts and says_renewed(words):
        return "overhaul"
    if _SERVICED.search(words) and not faulty and (planned or not (_MENDED.search(words) or accessory or tended)):
        return "pm"
    if accessory or ((tended or _LEAK.search(words)) and not faulty and not (parts and says_renewed(words))):
        return "minor"
    if planned and not (faulty or mended):
        return "pm"
    return SUSPECT if faulty or parts else UNCLEAR


@lru_cache(maxsize=20_000)
def kind_of_job(text: str) -> str:
    """What a note says was done: a meaning of `work`, or SUSPECT if it may have been a failure, or else UNCLEAR."""
    words = _HARMLESS.sub("", spaced(text[:1000]))
    no_fault = re.search(r"\b(no|not|without) (a )?(fault|fail|outage|trip)", words)
    words, forestalled = _FORESTALLED.subn("", _DENIED.sub("", words))
    examined, mended = bool(_EXAMINED.search(words)), bool(_REPLACED.search(words) or _MENDED.search(words))
    words = " ".join((_AFTERMATH.sub("", words) if examined and not mended else words).split())
    if _FORCED_OUT.search(words) or _VIOLENT.search(words) or _FAILED.search(words):
        kind = _after_harm(words, examined, mended)
        unharmed = no_fault or (re.search(r"\bno damage", spaced(text)) and not (mended or _FAILED.search(words)))
        return SUSPECT if kind == FAILURE and unharmed else kind
    return "found" if forestalled else _without_harm(words, examined, mended)
