"""The bundled cases in other units."""

import numpy as np

from stordsl.tasks.study import Study

# A fixed cost is a price times a size, so it grows with both.
PRICES = {
    "uc": ["energy_cost", "wear_cost", "no_load_cost"],
    "tep": ["energy_cost", "power_cost", "line_cost"],
    "arbitrage": ["price"],
}
FIXED_COSTS = {"no_load_cost", "line_cost"}
SIZE_UNITS = {"MW", "MWh", "MW/h"}


def in_other_units(case, sizes=1.0, prices=1.0):
    """Data under which the optimum is `sizes * prices` times the case's own."""
    instance, data = Study(case).instance, {}
    for param in instance.model.params:
        is_size = str(param.unit) in SIZE_UNITS or param.name in FIXED_COSTS
        is_price = param.name in PRICES[case]
        if (is_size or is_price) and not param.derived:
            values = np.broadcast_to(instance.params[param.name], instance.shape(param.indices))
            data[param.name] = (values * sizes**is_size * prices**is_price).tolist()
    return data
