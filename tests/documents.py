"""Small documents, and the command line."""

import json
import subprocess
import sys
import time
from pathlib import Path

from click.testing import CliRunner

from xcspsolve.cli.group import cli

ROOT = Path(__file__).resolve().parent.parent
INSTANCES = ROOT / "instances"
COMMAND = [sys.executable, "-m", "xcspsolve"]


def xcsp3(variables, constraints="", objective=""):
    objectives = f"<objectives>{objective}</objectives>" if objective else ""
    head = f'<instance format="XCSP3" type="{"COP" if objective else "CSP"}">'
    return (
        f"{head}\n<variables>{variables}</variables>\n<constraints>\n{constraints}</constraints>{objectives}</instance>"
    )


def array(size, domain, name="x"):
    return f'<array id="{name}" size="{size}"> {domain} </array>'


def xcsp2(constraints, declarations="", domain="0..2", names="XYZ"):
    variables = "".join(f'<variable name="{name}" domain="D"/>' for name in names)
    return (
        f'<instance><presentation format="XCSP 2.1"/><domains><domain name="D">{domain}</domain></domains>\n'
        f"<variables>{variables}</variables>\n{declarations}\n<constraints>{constraints}</constraints></instance>"
    )


def hard():
    """Pigeons that no search finishes and no clique reveals."""
    pairs = "".join(f"<args>x[{i}] x[{j}] y</args>" for i in range(40) for j in range(i))
    group = f"<group><intension>ne(%0,add(%1,mul(%2,%2)))</intension>{pairs}</group>"
    return xcsp3(array("[40]", "0..38") + '<var id="y">0 100</var>', group + "<intension>lt(y,mul(x[0],2))</intension>")


def run(*words, stdin=None):
    return CliRunner().invoke(cli, [str(word) for word in words], input=stdin, catch_exceptions=False)


def records(*words):
    return [json.loads(line) for line in run(*words, "--format", "json").stdout.splitlines()]


def spawn(*words, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    return subprocess.Popen([*COMMAND, *map(str, words)], **options)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return value


def children_of(pid):
    listed = subprocess.run(["ps", "-A", "-o", "pid=,ppid="], capture_output=True, text=True).stdout.split()
    return [int(child) for child, parent in zip(listed[::2], listed[1::2]) if int(parent) == pid]
