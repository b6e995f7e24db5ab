"""Loading time and peak memory at the usual size and at ten times it, beside cosoco."""

import random
import re
import tempfile
from pathlib import Path

from peers import command_of, measure

HEAD = '<instance format="XCSP3" type="CSP">\n'
HEAD += '<variables><array id="x" size="[{}]"> 0..9 </array></variables>\n<constraints>\n'
TAIL = "</constraints>\n</instance>\n"


def tables(scale):
    """20 MB of tuples per unit of scale. The zero tuple is always allowed, so there is no search to speak of."""
    draw = random.Random(0)
    yield HEAD.format(20 * scale)
    for _ in range(16 * scale):
        scope = " ".join(f"x[{x}]" for x in draw.sample(range(20 * scale), 6))
        rows = sorted({0, *draw.sample(range(10**6), 96_000)})
        tuples = "".join(f"({','.join(f'{row:06}')})" for row in rows)
        yield f"<extension><list> {scope} </list><supports> {tuples} </supports></extension>\n"
    yield TAIL


def constraints(scale):
    """10,000 variables and 100,000 binary constraints per unit of scale."""
    draw, n = random.Random(0), 10_000 * scale
    yield HEAD.format(n) + "<group>\n<intension> le(dist(%0,%1),%2) </intension>\n"
    for _ in range(10 * n):
        x, y = draw.sample(range(n), 2)
        yield f"<args> x[{x}] x[{y}] {draw.randint(5, 8)} </args>\n"
    yield "</group>\n" + TAIL


def write(path, make, scale):
    with path.open("w") as file:
        file.writelines(make(scale))


def main():
    print("| File | Size | Our loading | Our whole run | Our peak | cosoco's whole run | cosoco's peak |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for make in (tables, constraints):
            for scale in (1, 10):
                path = Path(folder, "instance.xml")
                write(path, make, scale)
                ours, theirs = (measure(command_of(name, str(path)), 120) for name in ("xcspsolve", "cosoco"))
                loading = ours.cpu - float(re.findall(r"^d CPU (\S+)", ours.output, re.MULTILINE)[0])
                cells = [f"{make.__name__} x{scale}", f"{path.stat().st_size / 1e6:.0f} MB", f"{loading:.1f} s"]
                for run in (ours, theirs):
                    cells += [f"{run.cpu:.1f} s{' (no answer)' * (not run.solved)}", f"{run.memory_mib:.0f} MiB"]
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
