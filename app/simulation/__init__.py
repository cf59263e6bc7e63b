"""Runs the engine's policies against drawn or tabled truths, on local processes or Dask."""
