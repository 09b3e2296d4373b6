"""A lab sheet's units, matched with those of a register."""

from __future__ import annotations

import datetime as dt
from dataclasses import replace

import numpy as np

from bayestx.records.fleet.register import Register, read_register
from bayestx.records.lab.condition import Condition
from bayestx.records.lexicon import vocabulary
from bayestx.records.unit_names import join_places, unit_keys
from bayestx.results.inputs import Account
from bayestx.tables import dates
from bayestx.tables.reader import Source, read_table
from bayestx.tables.reading import Reading
from bayestx.units import DAYS_PER_YEAR
from bayestx.words import counted, listed

_SAME_AGE = 2.0  # years


def read_register_alone(source: Source, reading: Reading, today: float) -> tuple[Register, Account]:
    table = read_table(source, vocabulary.REGISTER_COLUMNS, reading)
    table.reading.refuse_log_settings()
    join_places(table)
    register = read_register(table, -np.inf, today)
    table.finish()
    table.note_unused()
    return register, table.account()


def with_register(condition: Condition, register: Register, today: float) -> Condition:
    """Each unit's age is the register's, at its latest sample or else today."""
    units, source, usable = condition.units, condition.account.source, np.flatnonzero(register.usable)
    place = register.keys[usable].get_indexer(unit_keys(units.index.to_numpy(dtype=object)))
    born = np.where(place < 0, np.nan, register.commissioned[usable[place]])
    retired = np.where(place < 0, np.nan, register.retired[usable[place]])
    day = np.full(len(units), today)
    if "sampled" in units:
        day = np.array([dates.to_days(dt.date.fromisoformat(text)) for text in units["sampled"]])
    age, stated = (day - born) / DAYS_PER_YEAR, units.reindex(columns=["age"])["age"].to_numpy(dtype=float)
    sampled_since = (day > retired + 31) & ("sampled" in units)
    doubts = {
        "not in the register, so the age there is not used. Check the names": place < 0,
        "last sampled long before the register's commissioning date, so that date is not used": age < -1,
        "the sheet's age differs from the register's, which is used": (np.abs(age - stated) > _SAME_AGE) & (age >= -1),
        "sampled after the register's retirement date, and so taken to be in service": sampled_since,
    }
    notes = [f"{source}, {listed(units.index[rows], 5)}: {text}." for text, rows in doubts.items() if rows.any()]
    unsampled = np.setdiff1d(usable[register.retired[usable] > today], usable[place[place >= 0]])
    if len(unsampled):
        count, names = counted(len(unsampled), "unit"), listed(register.names[unsampled].tolist(), 3)
        notes.append(f"{source} has no sample of {count} in service ({names}), whose condition is unknown.")
    gone = list(units.index[(retired <= max(today, day.max())) & ~sampled_since])
    units = units.assign(age=np.where(age >= -1, age.clip(0), stated))
    account = replace(condition.account, notes=[*condition.account.notes, *notes])
    return replace(condition, units=units, account=account, unsampled=len(unsampled), retired=gone)
