"""regular and mdd."""

from collections import defaultdict

from xcspsolve.model import constraints as c
from xcspsolve.model.domain import Domain
from xcspsolve.propagators.layered import LayeredGraph
from xcspsolve.translate.builder import indexes
from xcspsolve.translate.flatten import Flattener


def regular(f: Flattener, k: c.Regular) -> None:
    """Unfolds the automaton into one layer of arcs per variable, from the states that can be reached."""
    automaton = k.automaton
    leaving = defaultdict(list)
    for source, value, target in dict.fromkeys(automaton.transitions):
        leaving[source].append((value, target))
    labels = Domain.of([value for _, value, _ in automaton.transitions])
    xs = [f.b.enumerated(x, labels) for x in f.variables(k.terms)]
    layers = []
    states, nodes = {automaton.start: 0}, 1
    for _ in xs:
        f.b.budget.check()
        reached: dict[str, int] = {}
        arcs: list[int] = []
        for state, node in states.items():
            for value, target in leaving[state]:
                arcs += node, value, reached.setdefault(target, nodes + len(reached))
        layers.append(arcs)
        states, nodes = reached, nodes + len(reached)
    finals = [node for state, node in states.items() if state in automaton.finals]
    if not finals:
        f.b.fail()
    elif xs:
        f.b.post(LayeredGraph(f.b.store, indexes(xs), layers, nodes, finals))
