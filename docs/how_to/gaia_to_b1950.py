"""Convert the Parquet files in the folder gaia to B1950, with Dask."""

import dask.dataframe as dd
from distributed import Client, LocalCluster

from fk5transition import convert_table

if __name__ == "__main__":
    # In place of LocalCluster, you can give Client the address of your own scheduler.
    with LocalCluster(n_workers=2, dashboard_address=None) as cluster, Client(cluster):
        convert_table(
            dd.read_parquet("gaia"),
            input_system="icrs",
            input_epoch="J2016",
            to="fk4",
            units={"ra": "deg", "pmra": "mas/yr", "pmdec": "mas/yr"},
        ).to_parquet("gaia_b1950")
