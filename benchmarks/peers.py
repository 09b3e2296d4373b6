"""Times the peers. speed.py runs this in their own environment, and reads the JSON that it prints last."""

import json
import sys
import warnings
from importlib.metadata import version

import numpy as np
import pandas as pd
from common import timed


def fits(times):
    import lifelines
    import relife.lifetime_models
    import surpyval
    from reliability.Fitters import Fit_Weibull_2P
    from reliability.Repairable_systems import optimal_replacement_time

    quiet = {"print_results": False}
    work = {
        "reliability": lambda: Fit_Weibull_2P(failures=times, show_probability_plot=False, **quiet),
        "relife": lambda: relife.lifetime_models.Weibull().fit(times),
        "surpyval": lambda: surpyval.Weibull.fit(times),
        "lifelines": lambda: lifelines.WeibullFitter().fit(times),
        "optimum": lambda: optimal_replacement_time(
            1, 5, 4856, 2.08, show_time_plot=False, show_ratio_plot=False, **quiet
        ),
    }
    return {name: timed(own, 15) for name, own in work.items()}


def covariates(time, event, entry, columns):
    import lifelines
    from relife.lifetime_models import ParametricProportionalHazard, Weibull

    units = pd.DataFrame(columns).add_prefix("x").assign(time=time, event=event, entry=entry)
    work = {
        "lifelines": lambda: lifelines.WeibullAFTFitter().fit(units, "time", "event", entry_col="entry"),
        "relife": lambda: ParametricProportionalHazard(Weibull()).fit(
            time, list(columns.T), event=event > 0, entry=entry
        ),
    }
    return {name: timed(own, 3) for name, own in work.items()}


def thermal(load, ambient):
    """The unit of the worked example in IEC 60076-7."""
    from transformer_thermal_model.cooler import CoolerType
    from transformer_thermal_model.model import Model
    from transformer_thermal_model.schemas import InputProfile, UserTransformerSpecifications
    from transformer_thermal_model.schemas.thermal_model.initial_state import InitialLoad
    from transformer_thermal_model.transformer import PowerTransformer

    specs = UserTransformerSpecifications(
        load_loss=8000,
        no_load_loss=1000,
        nom_load_sec_side=1,
        amb_temp_surcharge=0,
        top_oil_temp_rise=45,
        winding_oil_gradient=35,
        hot_spot_fac=1,
        time_const_oil=150,
        time_const_windings=7,
        oil_exp_x=0.8,
        winding_exp_y=1.3,
        oil_const_k11=0.5,
        winding_const_k21=2,
        winding_const_k22=2,
        end_temp_reduction=0,
    )
    profile = InputProfile.create(pd.date_range("2025-01-01", periods=len(load), freq="h"), load, ambient)
    model = Model(
        profile, PowerTransformer(user_specs=specs, cooling_type=CoolerType.ONAF), InitialLoad(initial_load=load[0])
    )
    found = model.run()
    return {
        "seconds": timed(model.run),
        "top_oil": found.top_oil_temp_profile.tolist(),
        "hot_spot": found.hot_spot_temp_profile.tolist(),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    task, *arrays = json.load(sys.stdin)
    found = {"fits": fits, "covariates": covariates, "thermal": thermal}[task](*map(np.array, arrays))
    names = ("reliability", "relife", "surpyval", "lifelines", "transformer-thermal-model")
    print("\n" + json.dumps(found | {"versions": {name: version(name) for name in names}}))
