"""How each file was understood, as tables of text."""

from __future__ import annotations

from collections.abc import Sequence

from bayestx.report.tables import Table
from bayestx.results.inputs import Account


def account_tables(accounts: Sequence[Account]) -> list[Table]:
    tables = []
    for account in accounts:
        rows = [["Rows read", f"{account.rows_read:,}"], ["Rows used", f"{account.rows_used:,}"]]
        for aside in account.set_aside:
            named = ", ".join(map(str, aside.rows[:12])) + (", …" if aside.count > 12 else "")
            rows.append(
                [
                    f"Set aside: {aside.reason}",
                    f"{aside.count:,} ({'rows' if aside.count > 1 else 'row'} {named})",
                ]
            )
        rows += [[f'Column "{header}"', f"read as {name}"] for name, header in account.columns.items()]
        rows += [[f'Column "{header}"', "not used"] for header in account.ignored_columns]
        tables.append(Table(account.source, [], rows))
    return tables
