"""`make benchmark`: every part, or those named, as in `python -m tests.benchmarks engine`."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import dashboard  # noqa: F401  (before NumPy, to keep BLAS to one thread as the command does)

PARTS = [
    name
    for name in (
        *("engine", "who2025", "models", "readers", "exports"),
        *("load", "refresh", "years", "browser"),
    )
    if Path(__file__).with_name(f"{name}.py").exists()
]

if __name__ == "__main__":
    chosen, sys.argv[1:] = sys.argv[1:] or PARTS, []
    if unknown := [name for name in chosen if name not in PARTS]:
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
    if len(chosen) > 1:
        # A process for each, so that none inherits another's caches or peak memory.
        sys.exit(max(subprocess.call([sys.executable, "-m", __package__, n]) != 0 for n in chosen))
    print(f"\n## {chosen[0]}\n", flush=True)
    import_module(f"tests.benchmarks.{chosen[0]}").main()
