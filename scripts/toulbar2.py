"""pytoulbar2, speaking the competition protocol. Usage: toulbar2.py FILE [--vac]"""

import sys

import pytoulbar2

problem = pytoulbar2.CFN(vac=int("--vac" in sys.argv))
try:
    problem.Read(sys.argv[1])
    # On SIGTERM it returns its best solution.
    best = problem.Solve()
except problem.Contradiction:
    best = None
finished = not problem.Option.interrupted and not problem.Option.limited
if best:
    print(f"o {round(best[1])}\ns {'OPTIMUM FOUND' if finished else 'SATISFIABLE'}\nv", *best[0])
else:
    print("s", "UNSATISFIABLE" if finished else "UNKNOWN")
