"""The heavy stages on Dask distributed. Only `choice` may be imported without that extra."""
