"""Small PyCSP3 models, one per variant. `check_peers.py` compiles each with `-variant=NAME`."""

import os

from pycsp3 import (
    ANY,
    MDD,
    AllDifferent,
    AllDifferentList,
    AllEqual,
    Automaton,
    BinPacking,
    Cardinality,
    Channel,
    Circuit,
    Clause,
    Count,
    Cumulative,
    Decreasing,
    If,
    Increasing,
    Knapsack,
    LexDecreasing,
    LexIncreasing,
    Maximum,
    MaximumArg,
    Minimum,
    MinimumArg,
    NoOverlap,
    NValues,
    Precedence,
    Slide,
    Sum,
    TypeRank,
    Var,
    VarArray,
    abs,
    compile,
    cp_array,
    maximize,
    minimize,
    satisfy,
    variant,
    xor,
)
from pycsp3.solvers.solver import SolverProcess

x = VarArray(size=4, dom=range(4))
y = VarArray(size=3, dom=range(-1, 3))
m = VarArray(size=[2, 3], dom=range(3))
b = VarArray(size=4, dom={0, 1})
z = Var(dom=range(6))
SIZES = [2, 3, 1, 2]


def optimise(direction, objective, *constraints):
    satisfy(
        *constraints,
    )
    direction(
        objective,
    )


MODELS = {
    "precedence": lambda: satisfy(Precedence(x)),
    "precedence_values": lambda: satisfy(Precedence(x, values=[2, 0, 3])),
    "precedence_covered": lambda: satisfy(Precedence(x, values=[1, 2], covered=True)),
    "bins_condition": lambda: satisfy(BinPacking(x, sizes=SIZES) <= 4),
    "bins_limits": lambda: satisfy(BinPacking(x, sizes=SIZES, limits=[3, 4, 2, 1])),
    "bins_loads": lambda: satisfy(BinPacking(x, sizes=SIZES, loads=[z, m[0][0], m[0][1], y[0]])),
    "knapsack": lambda: satisfy(Knapsack(x, weights=SIZES, wlimit=9, profits=[1, 4, 2, 3]) >= 8),
    "knapsack_variable": lambda: satisfy(Knapsack(b, weights=SIZES, wlimit=z, profits=[1, 4, 2, 3]) >= 5),
    "maximum_arg": lambda: satisfy(MaximumArg(x, rank=TypeRank.FIRST) == z),
    "minimum_arg": lambda: satisfy(MinimumArg(x, rank=TypeRank.LAST) == z),
    "minimum_arg_any": lambda: satisfy(MinimumArg(y) == z),
    "extrema": lambda: satisfy(Maximum(x) == z, Minimum(x[i] + y[i] for i in range(3)) > 1),
    "different_except": lambda: satisfy(AllDifferent(x, excepting=0), AllDifferent(y[i] + i for i in range(3))),
    "different_matrix": lambda: satisfy(AllDifferent(m, matrix=True)),
    "different_lists": lambda: satisfy(AllDifferentList(m[0], m[1], y)),
    "all_equal": lambda: satisfy(AllEqual(x[0], x[1], z), AllEqual(y[0] + 1, y[1] * 2, abs(y[2]))),
    "ordered": lambda: satisfy(Increasing(x, lengths=[1, 0, -1]), Decreasing(y, strict=True)),
    "lex": lambda: satisfy(LexIncreasing(m, matrix=True), LexDecreasing(x[:2], x[2:], strict=True)),
    "count": lambda: satisfy(Count(x, values=[1, 2]) == z, Count(y, value=z) >= 1),
    "count_range": lambda: satisfy(Count(x, value=0) in range(1, 3), Sum(x) not in {3, 5}),
    "n_values": lambda: satisfy(NValues(x) == z, NValues(y) <= 2),
    "cardinality": lambda: satisfy(Cardinality(x, occurrences={0: range(1, 3), 2: range(2)})),
    "cardinality_variables": lambda: satisfy(Cardinality(x, occurrences={0: z, 1: y[0]})),
    "elements": lambda: satisfy(x[m[0][0]] == y[0], cp_array([3, 1, 4, 1])[x[0]] > y[1]),
    "element_matrix": lambda: satisfy(m[b[0]][b[2]] == z, cp_array([[1, 2, 0], [2, 2, 1]])[b[1]][m[0][0]] == z),
    "channels": lambda: satisfy(Channel(x), Channel(b, z)),
    "channel_lists": lambda: satisfy(Channel(m[0], m[1])),
    "circuit": lambda: satisfy(Circuit(x)),
    "no_overlap": lambda: satisfy(NoOverlap(origins=x[:3], lengths=[1, 2, 1])),
    "boxes": lambda: satisfy(
        NoOverlap(origins=[(m[0][i], m[1][i]) for i in range(3)], lengths=[(2, 1), (1, 2), (2, 2)])
    ),
    "cumulative": lambda: satisfy(Cumulative(origins=x, lengths=SIZES, heights=[1, 2, 2, 1]) <= z),
    "cumulative_variables": lambda: satisfy(Cumulative(origins=x[:3], lengths=m[0], heights=m[1]) <= 2),
    "regular": lambda: satisfy(
        x in Automaton(start="a", transitions=[("a", 0, "a"), ("a", 1, "b"), ("b", 2, "a"), ("b", 3, "b")], final="b")
    ),
    "mdd": lambda: satisfy(m[0] in MDD([("r", 0, "a"), ("r", 2, "b"), ("a", 1, "c"), ("b", 0, "c"), ("c", 2, "t")])),
    "tables": lambda: satisfy((x[0], x[1], z) in {(0, ANY, 1), (2, 2, ANY)}, y not in {(0, 0, 0), (-1, 1, 2)}),
    "logic": lambda: satisfy(Clause(b, phases=[True, False, True, False]), xor(b[0], b[1], b[2]), If(b[3], Then=z > 3)),
    "slide": lambda: satisfy(Slide(x[i] + x[i + 1] != 3 for i in range(3))),
    "sums": lambda: satisfy(x[:3] * y == z, Sum((x[i] > y[i]) * (i + 1) for i in range(3)) >= 3),
    "objective_sum": lambda: optimise(maximize, x * [3, -1, 4, 2], AllDifferent(x)),
    "objective_expression": lambda: optimise(minimize, x[0] * y[0] - abs(x[1] - 2), x[0] != x[1], y[0] < 2),
    "objective_minimum": lambda: optimise(maximize, Minimum(x), Sum(x) <= 9),
    "objective_n_values": lambda: optimise(minimize, NValues(x), [x[i] != x[i + 1] for i in range(3)]),
}

MODELS[variant()]()


class Xcspsolve(SolverProcess):
    def parse_general_options(self, *options):
        return "--format competition"


# PyCSP3 runs the solver and parses its `v` line.
Xcspsolve(name="xcspsolve", command=f"{os.environ['XCSPSOLVE']} solve", cp="").solve(compile())
print("values", *(v.value for v in [*x, *y, *m[0], *m[1], *b, z]))
