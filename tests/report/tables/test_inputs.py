"""The tables of how each file was understood."""

from dataclasses import replace

import built_results as built
from built_results import lines

from bayestx.report.tables.inputs import account_tables
from bayestx.results.inputs import SetAside, Word


def test_the_account_of_a_file():
    word = Word(column="State", word="bad", meaning="failed", count=2)
    account = built.account(
        rows_used=1186,
        set_aside=[SetAside(reason="empty", count=1, rows=[4]), SetAside(reason="twice", count=13, rows=range(1, 14))],
        ignored_columns=["Colour"],
        words=[word, replace(word, word="", count=1)],
        in_service=1100,
        retired=86,
        defects={"pump": 1500},
    )
    assert lines(*account_tables([account])) == [
        "lives.csv",
        "Rows read | 1,200",
        "Rows used | 1,186",
        "Set aside: empty | 1 (row 4)",
        "Set aside: twice | 13 (rows 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, …)",
        'Column "Age" | read as time',
        'Column "Colour" | not used',
        '"bad" in "State" | means failed: 2 rows',
        'An empty cell in "State" | means failed: 1 row',
        "Units in service at the end | 1,100 of 1,186; 86 retired",
        "Defects: pump | 1,500",
    ]
