"""Hindcasts and vintages in the report, from hand-built results."""

import built_results as built
from matplotlib.figure import Figure

from bayestx.report.figures import plans
from bayestx.report.tables.vintages import vintage_tables
from bayestx.report.wording.blocks import Context, plain
from bayestx.report.wording.first_page import front_page

TRIALS = [
    built.hindcast(),
    built.hindcast(actual=12, held=False),
    built.hindcast(actual=0, held=False, clear_miss=True),
]
GROUPS = [built.group("pump", hindcasts=TRIALS[:2]), built.group("fan", hindcasts=TRIALS[2:])]
RECORD = "this method forecast 13 failures where 17 followed, and its range held in 1 of 3 trials."


def test_the_first_page_gives_the_record_in_one_sentence():
    assert plain(front_page(built.study(groups=GROUPS))[-1].points[0]).endswith(RECORD)
    card = front_page(built.study(built.recommendation("pump"), groups=GROUPS, programme=built.programme()))[0]
    assert built.facts(card)["Our record"].endswith(RECORD)
    assert plain(front_page(built.study(groups=GROUPS[1:]))[-1].points[0]).endswith("0 followed, and its range missed.")
    assert "Our record" not in [
        getattr(block, "title", "") for block in front_page(built.study(groups=[built.group()]))
    ]


def test_the_whole_units_forecast_is_on_the_first_page():
    series = built.series(visits=[], forecast=built.forecast(first=6, in_all=8))
    title, fact = front_page(built.study(series=series))[-1].facts[-1]
    assert title.startswith("In ") and plain(fact).startswith(f"6 of {series.forecast.in_service} fail")


def test_the_tables_and_the_figure():
    found = built.vintages(worse=built.worse_vintage(), makers="maker", chance_of_makers=0.8)
    findings, trials = vintage_tables(built.group(vintages=found, hindcasts=TRIALS), Context("years"))
    assert [row[1] for row in findings.rows] == ["6 (3 to 12)", "7.3 years", "80%", "1.1 (0.7 to 1.4)"]
    assert [row[2:] for row in trials.rows] == [
        ["4.2 (1 to 8)", *end] for end in (["5", "held"], ["12", "missed"], ["0", "clearly missed"])
    ]
    ax = Figure().subplots()
    plans.hindcasts(ax, TRIALS, Context())
    assert (list(ax.lines[0].get_ydata()), [bar.get_height() for bar in ax.patches]) == ([5, 12, 0], [4.2] * 3)
