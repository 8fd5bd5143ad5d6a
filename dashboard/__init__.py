"""The Streamlit application and the command line."""

import gc
import os

# The engine's matrices are tiny, so further BLAS threads only spin. NumPy reads these on import.
for _name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ.setdefault(_name, "1")

# Imports and reading make many objects and few cycles; Python's default collects far too often.
gc.set_threshold(50_000)
