"""Search trees, as Graphviz DOT."""

from collections.abc import Iterator, Sequence

from xcspsolve.report.reporter import printable

MOST_NODES = 2000
_STYLES = {
    "failure": 'shape=plaintext, label="✗", fontcolor=firebrick, width=0.2, height=0.2',
    "solution": 'shape=doublecircle, label="", width=0.16, style=filled, color=forestgreen',
}


class Tree:
    """Node 0 is the root. An edge is a decision, or a refutation."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.children: dict[tuple[int, str], int] = {}
        self.marks: dict[int, str] = {}
        self.cut = False
        # By level, the node that the search is at. None is past the limit.
        self._nodes: dict[int, int | None] = {0: 0}

    def _child(self, parent: int | None, text: str) -> int | None:
        if parent is None or ((parent, text) not in self.children and len(self.children) + 1 >= MOST_NODES):
            self.cut = True
            return None
        return self.children.setdefault((parent, text), len(self.children) + 1)

    def branch(self, above: int, level: int, text: str) -> None:
        self._nodes[level] = self._child(self._nodes.get(above, 0), text)

    def resume(self, level: int, path: Sequence[str]) -> None:
        self._nodes[level] = 0
        for text in path:
            self.branch(level, level, text)

    def mark(self, level: int, outcome: str) -> None:
        if (node := self._nodes.get(level)) is not None:
            self.marks[node] = outcome


def _quoted(text: str) -> str:
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;") + '"'


def dot_lines(trees: Sequence[Tree]) -> Iterator[str]:
    """Side by side."""
    yield "digraph search {"
    yield "  graph [fontname=Helvetica, ranksep=0.15, nodesep=0.3, color=white]; node [shape=point, width=0.08];"
    yield "  edge [fontname=Helvetica, fontsize=10, arrowhead=none];"
    for t, tree in enumerate(trees):
        yield f"  subgraph cluster_{t} {{"
        yield f"    label={_quoted(tree.title + f' (cut at {MOST_NODES} nodes)' * tree.cut)};"
        for node in range(len(tree.children) + 1):
            yield f"    n{t}_{node}" + (f" [{_STYLES[tree.marks[node]]}];" if node in tree.marks else ";")
        for (parent, text), child in tree.children.items():
            yield f"    n{t}_{parent} -> n{t}_{child} [label={_quoted(' ' + text)}];"
        yield "  }"
    yield "}"
