"""How each file was understood, as tables of text."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.report.wording.blocks import Table
from bayestx.results.inputs import Account, Guess
from bayestx.words import counted


def guess_tables(guesses: Sequence[Guess]) -> list[Table]:
    rows = [[guess.setting, guess.value, guess.why] for guess in guesses]
    note = "Check each in the study, and then delete its line under [guesses]."
    return [Table("Guesses that nobody has confirmed", ["Setting", "Value", "Why"], rows, [note])] if rows else []


def account_tables(accounts: Sequence[Account]) -> list[Table]:
    tables = []
    for account in accounts:
        rows = [["Rows read", f"{account.rows_read:,}"], ["Rows used", f"{account.rows_used:,}"]]
        for aside in account.set_aside:
            named = ", ".join(map(str, aside.rows[:12])) + (", …" if aside.count > 12 else "")
            noun = "rows" if aside.count > 1 else "row"
            rows.append([f"Set aside: {aside.reason}", f"{aside.count:,} ({noun} {named})"])
        rows += [[f'Column "{header}"', f"read as {name}"] for name, header in account.columns.items()]
        rows += [[f'Column "{header}"', "not used"] for header in account.ignored_columns]
        for word in account.words:
            text = f'"{word.word}"' if word.word else "An empty cell"
            rows.append([f'{text} in "{word.column}"', f"means {word.meaning}: {counted(word.count, 'row')}"])
        if account.in_service is not None:
            units = f"{account.in_service:,} of {account.rows_used:,}; {account.retired:,} retired"
            units += f"; {counted(account.spares, 'spare')}" if account.spares else ""
            rows.append(["Units in service at the end", units])
        rows += [[f"Defects: {name}", f"{count:,}"] for name, count in (account.defects or {}).items()]
        tables.append(Table(account.source, [], rows))
    return tables
