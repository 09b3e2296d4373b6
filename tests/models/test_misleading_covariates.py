"""Made-up tables whose columns mislead, and the quick posterior of large records."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import REGRESSION, ROOT, ends, warned

import bayestx
from bayestx.bayes.priors import Belief, Prior
from bayestx.classical.regression import regression_mle
from bayestx.fitting.settings import Settings
from bayestx.models import regression
from bayestx.models.regression_at_scale import Proposals
from bayestx.records.dataset import read_dataset
from bayestx.records.kinds.statements import Statements


def case(name):
    return pd.read_csv(ROOT / "tests" / "reports" / f"{name}.csv")


def design(rows, *covariates, **settings):
    group = read_dataset(rows, statements=Statements(covariates=list(covariates))).groups[0]
    return Settings(covariates=covariates, **settings).design(group)


def causes(result):
    return result.to_dict()["trust"]["causes"]


def test_a_blank_is_a_level_unless_it_goes_with_failure():
    rows = case("maker_lost_on_failure")
    (lost,), (as_saved,) = (design(rows, "maker", older=older).covariates for older in (False, True))
    assert (lost.levels, lost.missing, lost.lost_on_failure) == (("A", "B"), 68, True)
    assert as_saved.levels == ("A", "B", "(empty)")
    by_chance = rows.assign(maker=np.resize(["A", "B", None], len(rows)))
    assert design(by_chance, "maker").covariates[0].levels == ("A", "B", "(empty)")


def test_no_check_recommends_a_column_that_was_lost_and_codes_are_recommended_as_categories():
    assert "factor" not in causes(bayestx.fit(case("maker_lost_on_failure"), engine="exact", draws=400))
    found = bayestx.fit(case("maker_codes").rename(columns={"maker_code": "x"}), engine="exact", draws=400).to_dict()
    assert found["trust"]["remedies"][0]["also"]["model.categories"] == ["x"]


def test_a_column_that_repeats_another_or_is_constant_is_left_out():
    rows = case("maker_equals_site").assign(yard="East", load=lambda rows: np.arange(len(rows)) % 7 / 2)
    found = design(rows.assign(per_cent=100 * rows.load + 3), "maker", "site", "yard", "load", "per_cent")
    assert [(own.header, own.stands_for) for own in found.covariates] == [("maker", ("site",)), ("load", ("per_cent",))]
    assert design(rows, "maker", "site", older=True).size == 2


@REGRESSION
def test_a_maker_that_is_lost_with_the_failed_unit():
    found = bayestx.forecast(bayestx.fit(case("maker_lost_on_failure"), covariates=["maker"]), 5)
    assert found.failures["mean"] == approx(28, rel=0.05) and causes(found) == ["blank-with-failure"]


@REGRESSION
def test_codes_are_categories_by_their_header_their_type_or_a_remedy():
    rows = case("maker_codes")
    plain = rows.rename(columns={"maker_code": "x"})
    assert "codes" in causes(bayestx.fit(plain, covariates=["x"]))
    for fit in (
        bayestx.fit(rows, covariates=["maker_code"]),
        bayestx.fit(plain.astype({"x": "category"}), covariates=["x"]),
        bayestx.fit(plain, categories=["x"]),
    ):
        assert fit.effects()["median"].tolist() == approx([0.32, 0.85], abs=0.02)
        assert fit.summary()["mle"]["shape"] == approx(2.62, abs=0.01)


@REGRESSION
def test_a_placeholder_is_no_load_and_any_other_lowers_the_verdict():
    rows = case("load_placeholder")
    fit = bayestx.fit(rows, covariates=["load"])
    assert fit.effects()["median"].item() == approx(0.81, abs=0.02) and warned(fit, "-999 is taken to mean")
    assert "odd-value" in causes(bayestx.fit(rows.replace({"load": {-999: -50}}), covariates=["load"]))


@REGRESSION
def test_columns_that_coincide_have_one_effect():
    rows = case("maker_equals_site").assign(yard="East")
    fit = bayestx.fit(rows, covariates=["maker", "site", "yard"])
    assert fit.effects()["median"].item() == approx(0.48, abs=0.02) and causes(fit) == ["coinciding-columns"]
    assert warned(fit, '"yard" has only one value')
    rows.loc[:3, "site"] = np.where(rows.site[:4] == "South", "North", "South")
    assert warned(bayestx.fit(rows, covariates=["maker", "site"]), "nearly follows from the other covariates")


def large(units=4000):
    rng = np.random.default_rng(0)
    load, maker, entry = rng.normal(size=units), rng.integers(3, size=units), rng.uniform(0, 30, units)
    scale = 60 * np.exp(-0.2 * load + 0.1 * maker)
    life = scale * ((entry / scale) ** 2.2 + rng.exponential(size=units)) ** (1 / 2.2)
    lives = {"time": np.minimum(life, entry + 20), "event": life < entry + 20, "entry": entry}
    return pd.DataFrame(lives | {"load": load, "maker": np.array(list("ABC"))[maker]})


def test_large_records_get_the_bands_of_the_mle_without_compiling(monkeypatch):
    monkeypatch.setattr(regression, "sample", lambda *_: pytest.fail("NUTS was used"))
    fit = bayestx.fit(large(), covariates=["load", "maker"], draws=2000)
    found, mle = fit.to_dict(), regression_mle(fit._fit.design)
    assert (found["diagnostics"]["engine"], found["diagnostics"]["passed"]) == ("independence metropolis", True)
    for name in ("shape", "scale"):
        limits = mle.values[name] * np.exp(np.array([-1.645, 0, 1.645]) * mle.errors[name])
        assert ends(found["posterior"][name]) == approx(limits, rel=0.012)
    assert fit.effects()["coefficient"].tolist() == approx(fit.effects()["mle"].tolist(), abs=0.012)


def test_small_records_and_priors_that_move_the_answer_are_left_to_nuts():
    assert Proposals.of(design(large(2999), "load"), 1000, 0) is None
    proposals = Proposals.of(design(large(), "load"), 1000, 0)
    assert proposals.posterior(Belief.of(Prior(shape=2.0))) is None
    assert proposals.posterior(Belief.of(Prior(shape=(2.9, 3.0)))) is None


@REGRESSION
def test_the_quick_posterior_is_that_of_nuts():
    own, belief = design(large(), "load", "maker"), Belief.of(Prior(shape=(2.15, 2.6), mean_life=(55, 65)))
    quick, slow = Proposals.of(own, 8000, 0).posterior(belief), regression.sample(own, belief, "nuts", 4000, 0, True)
    for name in slow.chains:
        ours, theirs = (np.log(found[name]) if "spread" in name else found[name] for found in (quick, slow))
        assert (ours.mean(), ours.std()) == approx((theirs.mean(), theirs.std()), abs=0.12 * theirs.std()), name


def test_a_column_that_is_filled_in_mostly_after_failures_is_caught_unless_it_is_a_tick():
    rows = case("maker_codes")
    noted = (rows.event == 1) | (np.arange(len(rows)) % 4 == 0)
    rows = rows.assign(maker=np.where(noted, np.resize(["A", "B", "B"], len(rows)), ""), hot=np.where(noted, "yes", ""))
    maker, tick = design(rows, "maker").covariates[0], design(rows, "hot").covariates[0]
    assert (maker.levels, maker.lost_on_failure) == (("A", "B"), True)
    assert (tick.levels, tick.lost_on_failure) == (("yes", "(empty)"), False)


@pytest.mark.parametrize(
    ("mark", "lowest", "empty"), [(0, 40, True), (-1, 40, True), (-1, 1, True), (0, 1, False), (-1, -5, False)]
)
def test_a_number_far_below_the_measurements_is_a_placeholder(mark, lowest, empty):
    rows = case("maker_codes")
    load = np.where(np.arange(len(rows)) < 20, mark, lowest + np.arange(len(rows)) % 60)
    assert design(rows.assign(load=load), "load").covariates[0].missing == 20 * empty


def test_a_word_for_not_knowing_is_no_maker():
    rows = case("maker_lost_on_failure").fillna({"maker": "Not recorded"})
    assert design(rows, "maker").covariates[0].levels == ("A", "B")
