"""The trade's words for the parts of a transformer and for the jobs on them, as crews write them in English."""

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
    rf"(no|not|without|never|nil|nothing) (\w+ ){{0,2}}?({_HARM}|found)s?\b( (or|and) ({_HARM})s?)?( found)?"
)
_HARMLESS = signs(
    r"fault (gas|pressure|current|level|record|indicat)\w*|trip (test|check|circuit|coil|contact|setting)\w*|"
    r"fire (protect|suppress|wall|exting|system|deluge)\w*|(dielectric|oil) breakdown|"
    r"breakdown (voltage|strength|test)|explosion vent|rupture dis[ck]|lock ?out (relay|tag)"
)
_FORESTALLED = signs(
    r"(before|prior to|prevent|avoid|risk of|imminent|incipient|impending) (\w+ ){0,2}?(fail|fault|flash|trip)\w*"
)
_AFTERMATH = signs(r"(after|following|post) (\w+ ){0,2}?(fault|trip|fail|flash)\w*")
_FORCED_OUT = signs(
    r"forced (out|off)|(unplanned|unscheduled|emergency) (outage|shutdown)|"
    r"(unit|transformer|bank|xfmr|tx) (was )?(trip|lock|fail)|trip\w* (the )?(unit|transformer|bank|off ?line)"
)
_VIOLENT = signs(
    r"trip(s|ped|ping)?\b|lock(ed)? ?out|flash(ed)? ?over|explo[ds]|ruptur|fire\b|burn(ed|t) (up|out|down)|blew|blown|"
    r"catastroph|destroyed|(differential|buchholz|sudden pressure)( \w+)? operat"
)
_FAILED = signs(r"fail|fault|break ?down|broke down|short(ed| circuit)|punctur|shatter")
_FAULTY = signs(r"stuck|jam|seiz|broke|crack|damag|arc(ing|ed)\b|burn|inoper|malfunc|outage|scrap|emergenc|overheat")
_OUTSIDE = signs(r"squirrel|animal|bird|snake|raccoon|wildlife|tree|feeder|downstream|nuisance|false|spurious|misop")
_ACCESSORY = signs(
    r"fans?\b|pump|gauge|counter|heater|breather|silica|desiccant|gasket|o ring|seals?\b|indicator|thermometer|lamp|"
    r"bulb|light\b|fuse|door|valve|nitrogen|n2\b|label|sign\b|sensor|monitor|cabinet|bearing|thermostat|contactor|"
    r"wiring|sight glass|padlock|ground strap|(animal|wildlife) guard"
)
_SMALL = signs(
    r"minor|small|weep|seep|drip|top(ped|ping)? ?(up|off)|(re)?tighten|re ?torq|adjust|clean|wash|lubric|greas|"
    r"touch(ed)? ?up|(re)?paint|rust|reset|add(ed)? oil|oil added|housekeep|weed|nest\b"
)
_LEAK = signs(r"leak")
_EXAMINED = signs(
    r"insp|(re)?sampl|(re)?test|scan|dga|infra ?red|ir\b|thermo(gra|vis)|thermal (imag|cam)|survey|doble|power factor|"
    r"tan delta|megger|ttr|sfra|patrol|walk|rounds?\b|readings?\b|check|analys|screen|visual|dissolved gas|furan|"
    r"diagnos|condition (assess|monitor)|oil (quality|draw)|measur"
)
_FOUND = signs(r"found|finding|detect|discover|reveal|show(ed|s|n)\b|caught|elevated|high\b(?! (side|volt))|hot ?spot")
_ALL_WELL = signs(r"ok\b|okay|normal|good|satisf|pass|acceptable|within limit|fine\b")
_OVERHAULED = signs(r"overhaul|refurb|rebuil|mid ?life|recondition|rew[io]u?nd|life extension")
_PLANNED = signs(r"pm\b|ppm\b|preventa?t?ive|routine|annual|yearly|periodic|scheduled|planned|proactive|programme?\b")
_SERVICED = signs(r"servic(ed|ing)|(?<!in )(?<!of )(?<!to )service|maint|filter|reclaim|regenerat|degas|oil process")
_REPLACED = signs(r"replac|renew|new\b|swap|chang(ed|e ?out)|exchang")
_MENDED = signs(r"repair|fix|mend|weld|correct(ed|ive)")
_PIECE = signs(r"contacts?\b|motor|spring|relay|drive|mechanism|oil\b|lead\b|connect|diverter|selector")

FAILURE, UNCLEAR, SUSPECT = "defect", "unclear", "suspect"


def parts_named(text: str) -> list[str]:
    words = spaced(text)
    return [name for name, sign in _PART_SIGNS.items() if sign.search(words)]


def part_key(name: str) -> str:
    """The same for "LTC", "OLTC" and "tap changers"."""
    words = re.sub(r"(?<=\w\w[^s ])s\b", "", spaced(name.replace("Cs", "C")))
    return next((part for part, names in _SYNONYMS.items() if names.fullmatch(words)), words)


def says_renewed(text: str) -> bool:
    """Whether the component itself was replaced, and not a piece of it."""
    words = spaced(text)
    return bool(_REPLACED.search(words)) and not (_PIECE.search(words) or _ACCESSORY.search(words))


def doubtful_word(text: str) -> str:
    """The word on which a note in doubt turns, or "" if it has none."""
    words = spaced(text)
    for sign in (_VIOLENT, _FAILED, _REPLACED, _MENDED, _FAULTY):
        if found := sign.search(words):
            return found[0] + re.split(r"\W", words[found.end() :])[0]
    return ""


def _after_harm(words: str, examined: bool) -> str:
    """For a note with a word of failure."""
    if _FORCED_OUT.search(words) and not _OUTSIDE.search(words):
        return FAILURE
    if _ACCESSORY.search(words):  # a fan that burnt out is a small job, unless the transformer tripped
        return SUSPECT if _VIOLENT.search(words) else UNCLEAR
    if _OUTSIDE.search(words) and not (_REPLACED.search(words) and parts_named(words)):
        return SUSPECT
    if _VIOLENT.search(words):
        return FAILURE
    if examined:  # a part may fail a test, or be tested because it failed
        return "found" if re.search(r"fail\w* (\w+ ){0,3}(test|insp|doble)|(test|insp)\w* fail", words) else SUSPECT
    return SUSPECT if _SMALL.search(words) else FAILURE


@lru_cache(maxsize=20_000)
def kind_of_job(text: str) -> str:
    """What a note says was done: a meaning of `work`, or SUSPECT if it may have been a failure, or else UNCLEAR."""
    words = _HARMLESS.sub("device", spaced(text[:1000]))
    words, denied = _DENIED.subn("", words)
    words, forestalled = _FORESTALLED.subn("", words)
    examined, replaced = bool(_EXAMINED.search(words)), bool(_REPLACED.search(words))
    mended, small = replaced or bool(_MENDED.search(words)), bool(_SMALL.search(words) or _ACCESSORY.search(words))
    if examined and not mended:
        words = _AFTERMATH.sub("", words)
    if _FORCED_OUT.search(words) or _VIOLENT.search(words) or _FAILED.search(words):
        kind = _after_harm(words, examined)
        return SUSPECT if kind == FAILURE and denied and not mended else kind
    planned, faulty = (
        bool(_PLANNED.search(words)),
        bool(_FAULTY.search(re.sub(r"(planned|scheduled) outage", "", words))),
    )
    if forestalled or (_FOUND.search(words) and not small and (mended or not _ALL_WELL.search(words))):
        return "found" if forestalled or examined or planned or not faulty else SUSPECT
    if _OVERHAULED.search(words) and not _ACCESSORY.search(words):
        return SUSPECT if faulty and not planned else "overhaul"
    if examined and not mended and not _SMALL.search(words):
        return "found" if faulty else "inspection"
    if planned and replaced and parts_named(words) and says_renewed(words):
        return "overhaul"
    if _SERVICED.search(words) and not faulty and (planned or not (mended or small)):
        return "pm"
    if small or (_LEAK.search(words) and not faulty and not (replaced and parts_named(words))):
        return "minor"
    if planned and not (faulty or mended):
        return "pm"
    return SUSPECT if faulty or (mended and parts_named(words)) else UNCLEAR
