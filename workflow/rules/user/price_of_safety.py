import sys

import pandas as pd

from ruinlab.files import write_atomically
from ruinlab.reporting.export import safe_csv

results, output = sys.argv[1:]
values = pd.read_csv(results).pivot(
    index=["surplus", "horizon", "level"], columns="quantity", values="value"
)
saved = -values.groupby(["surplus", "horizon"]).diff().dropna()
points = 100 * saved["ruin_probability"]
table = pd.DataFrame(
    {
        "dividends given up": saved["dividends"],
        "points of ruin avoided": points,
        "price of a point": saved["dividends"] / points,
    }
)
write_atomically(output, safe_csv(table.round(2).reset_index()))
