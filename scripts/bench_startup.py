"""Compares the CPU time of a tiny solve with that of importing click and lxml."""

import sys
from pathlib import Path
from statistics import median

from peers import XCSPSOLVE, measure

TINY = str(Path(__file__).resolve().parent.parent / "instances/queens-8.xml")
COMMANDS = [[sys.executable, "-c", "import click, lxml.etree"], [XCSPSOLVE, "solve", TINY, "--format", "csv"]]

rounds = [[measure(command, 10).cpu for command in COMMANDS] for _ in range(40)]
imports, solve = (median(column) for column in zip(*rounds))
print(f"imports {imports:.3f} s, solve {solve:.3f} s, ratio {solve / imports:.2f}")
