"""Run us and the peers on the same instances, confirm the answers, and print Markdown tables."""

import argparse
import importlib
import os
import platform
from importlib.metadata import version
from pathlib import Path

GROUPS = sorted(path.stem.removesuffix("_runs") for path in Path(__file__).parent.glob("*_runs.py"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=GROUPS, action="append", help="run just this group")
    parser.add_argument("--data", type=Path, help="a folder with the real files")
    arguments = parser.parse_args()
    versions = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "numba", "highspy", "networkx")
    )
    print(f"{os.cpu_count()} cores, Python {platform.python_version()}, {versions}")
    for group in arguments.only or GROUPS:
        print(f"\n## {group.replace('_', ' ').capitalize()}\n\n| work | measured |\n| --- | --- |")
        importlib.import_module(f"{group}_runs").run(arguments.data)


if __name__ == "__main__":
    main()
