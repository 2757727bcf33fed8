"""Posteriors for a table that need not fit on one machine: Parquet in, Parquet out, with Dask.

It needs the extra ``dask``. For a real cluster, give its address to ``Client``.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster

import pgmpy_requisite as rq

MONITORS = ["CVP", "PCWP", "BP", "HRBP", "SAO2", "EXPCO2"]
FAULTS = ["HYPOVOLEMIA", "LVFAILURE"]


def write_cases(model, folder, files=8, rows=25_000):
    """Write made-up readings, some of them missing."""
    generator = np.random.default_rng(0)
    folder.mkdir()
    for part in range(files):
        readings = {node: generator.choice([*model.states[node], None], rows) for node in MONITORS}
        index = pd.RangeIndex(part * rows, (part + 1) * rows, name="case")
        pd.DataFrame(readings, index).to_parquet(folder / f"part.{part}.parquet", index=True)


def main(folder):
    """Predict on two local workers. Nothing is read until the result is written."""
    model = rq.example_model("alarm")
    write_cases(model, folder / "cases")

    cluster = LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster):
        cases = dd.read_parquet(folder / "cases")
        posteriors = rq.RequisiteInference(model).predict_probability(cases, FAULTS)
        posteriors.to_parquet(folder / "posteriors")

    print(pd.read_parquet(folder / "posteriors").round(4))


if __name__ == "__main__":
    with TemporaryDirectory() as temporary:
        main(Path(temporary))
