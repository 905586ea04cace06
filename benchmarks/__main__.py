"""Run every benchmark, or those named, and print each figure beside its target.

    python -m benchmarks [NAME ...]

A benchmark is a module `bench_NAME` whose `measure()` yields findings. Each runs in a process of
its own, so that none inherits another's threads or memory.
"""

import importlib
import subprocess
import sys
from pathlib import Path


def main(names: list[str]) -> int:
    known = sorted(
        path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
    )
    if unknown := set(names) - set(known):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from: {', '.join(known)}.")
    if len(names) == 1:
        for finding in importlib.import_module(f"benchmarks.bench_{names[0]}").measure():
            print(finding, flush=True)
        return 0
    return max(
        abs(subprocess.call([sys.executable, "-m", "benchmarks", name])) for name in names or known
    )


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
