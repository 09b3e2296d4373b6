import numpy as np

from bayestx.bayes.posterior import independent
from bayestx.classical.covariates import design_of
from bayestx.fitting.groups import fit_groups
from bayestx.fitting.settings import Settings
from bayestx.records.dataset import read_dataset
from bayestx.records.kinds.statements import Statements


def test_a_fit_builds_its_design_once_and_its_key_follows_the_covariates(monkeypatch):
    built = []

    def counted(*arguments):
        built.append(design_of(*arguments))
        return built[-1]

    def fitted(loads):
        table = {"time": [3, 5, 8], "load": loads}
        groups = read_dataset(table, statements=Statements(covariates=["load"])).groups
        return fit_groups(groups, Settings(covariates=("load",)))[0]

    monkeypatch.setattr("bayestx.fitting.settings.design_of", counted)
    monkeypatch.setattr("bayestx.models.regression.sample", lambda *_: independent({"shape": np.ones((1, 1))}, "nuts"))
    fit = fitted([1, 4, 9])
    assert fit.design is built[0]
    assert len(built) == 1
    assert fitted([1, 4, 9]).key == fit.key != fitted([1, 9, 4]).key
