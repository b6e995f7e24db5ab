"""The parameters of the default solver: one frozen record for each subsystem. `xcspsolve tuning` lists them.

None of them can change an answer. They may be renamed or dropped in any release.
"""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, NamedTuple

from xcspsolve.errors import UsageError, excerpt

# The unit in which every subsolver counts its effort. It is meant to take about ten nanoseconds.
WORK = "work"
_MOST = 1 << 60
# A larger weight would leave the other subsolvers no work at all.
_MOST_FACTOR, _MOST_WEIGHT = 1000, 50


class Parameter(NamedTuple):
    """It is a whole number if its default is."""

    default: int | float
    unit: str
    meaning: str
    least: int | float = 0
    most: int | float = _MOST


def _parameter(default: float, unit: str, meaning: str, least: float = 0, most: float | None = None) -> Any:
    """As with a dataclass's `field`, a type checker is to see the value's type and not the declaration's."""
    usual_most = _MOST if type(default) is int else _MOST_WEIGHT if unit == "weight" else _MOST_FACTOR
    return Parameter(default, unit, meaning, least, most or usual_most)


class Subsystem:
    """A frozen record. Its class declares the parameters, and an instance holds those that differ from them."""

    parameters: ClassVar[dict[str, Parameter]] = {}

    def __init_subclass__(cls) -> None:
        own = {name: value for name, value in vars(cls).items() if type(value) is Parameter}
        cls.parameters = cls.parameters | own
        for name, parameter in own.items():
            setattr(cls, name, parameter.default)

    def __init__(self, **values: int | float) -> None:
        vars(self).update(values)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a record of tuning is frozen")


class Scheduling(Subsystem):
    head_start: int = _parameter(10_000_000, WORK, "What the first subsolver does alone, before any other is made.", 1)
    round: float = _parameter(
        0.25, "share", "Of the work so far: what the next turns of all subsolvers add up to.", 0, 1
    )
    shortest_turn: int = _parameter(1_000_000, WORK, "No turn is given less.", 1, 10**8)
    start_cost: float = _parameter(
        1.0, "factor", "On the work that a subsolver must earn before it starts; 0 starts all at once."
    )
    reward: float = _parameter(
        3.0, "factor", "On the weight of the subsolver that has lately closed the gap fastest.", 1
    )
    bonus: float = _parameter(0.5, "weight", "What that subsolver gets besides.")
    slow: float = _parameter(
        300.0, "factor", "Progress earns little if closing the gap would take this many times the work so far.", 1
    )
    memory_share: float = _parameter(
        0.9, "share", "Of --memory: above it, subsolvers and jobs are left out or dropped.", 0, 1
    )
    exchange_seconds: float = _parameter(
        0.02, "seconds", "The least time between two exchanges of a job with the others, at first."
    )


def _weight(name: str) -> Any:
    return _parameter(1.0, "factor", f"On the weight of {name}; 0 leaves it out.")


class Weights(Subsystem):
    plain: float = _weight("the plain search")
    learning: float = _weight("the learning search")
    greedy: float = _weight("the one greedy try at a large schedule or packing")
    probing: float = _weight("probing at the root")
    local: float = _weight("the local search")
    neighbourhoods: float = _weight("the neighbourhood search")
    relaxation: float = _weight("branch and cut")
    cores: float = _weight("the core-guided search")
    costs: float = _weight("the subsolvers of cost networks, on an objective that is a sum of small functions")
    best_first: float = _weight("the best-first search of a cost network")
    transfers: float = _weight("cost transfers at the root")
    decomposition: float = _weight("the search along a tree decomposition")
    restated: float = _weight("the search of a cost network on 0/1 variables")
    satisfying: float = _weight("the search for a solution of a Max-CSP that violates nothing")


class Restarts(Subsystem):
    luby_unit: int = _parameter(100, "failures", "What Luby's series is multiplied by.", 1, 1 << 30)
    geometric_base: int = _parameter(10, "failures", "The length of the first geometric run.", 1, 1 << 30)
    geometric_factor: float = _parameter(1.1, "factor", "On the length of each later one.", 1.001, 100)


class PlainSearch(Subsystem):
    progress: float = _parameter(
        0.005, "share", "Of what is left of its tree: a run that explores this much goes on past its cutoff.", 0, 1
    )
    shared_work: int = _parameter(10_000_000, WORK, "Under --jobs, all the jobs join a run that has gone on this long.")
    stride_work: int = _parameter(100_000, WORK, "Under --jobs, about what it does between two looks at the others.")
    scanned_variables: int = _parameter(
        2000, "variables", "With more, the best variable is kept in a tree instead of sought at each node."
    )


class Learning(Subsystem):
    luby_unit: int = _parameter(
        20, "failures", "What Luby's series is multiplied by, under --restarts auto.", 1, 1 << 30
    )
    style_failures: int = _parameter(1000, "failures", "How long a style of branching lasts at first.", 1)
    clauses: int = _parameter(6000, "clauses", "With this many, some are deleted for the first time.", 1)
    clause_growth: int = _parameter(200, "clauses", "How many more are learned between each two deletions than before.")
    literals: int = _parameter(6_000_000, "literals", "With this many in all clauses, half are deleted.", 1, 1 << 30)
    vivifying_interval: int = _parameter(1000, "clauses", "After so many new ones, some are vivified.", 1)
    vivifying_share: float = _parameter(0.1, "factor", "On the search's own nodes since: how many that may take.")
    least_share: float = _parameter(
        0.05, "share", "Of the work of the two tree searches: the least that learning gets.", 0.001, 0.999
    )
    most_share: float = _parameter(0.6, "share", "And the most.", 0.001, 0.999)
    useful_lbd: float = _parameter(
        0.45, "share", "Of a conflict's depth: learning gets its most while a clause's LBD is below this.", 0, 1
    )
    useless_margin: float = _parameter(0.3, "share", "This much higher, it gets its least.", 0.001, 1)
    trial_failures: int = _parameter(
        20, "failures", "Until it has met this many, it gets half of its most or more, whatever its clauses are like."
    )
    dear_failure: float = _parameter(
        8.0, "factor", "A failure that costs this many plain ones earns learning no work by being cheap.", 1
    )


class Greedy(Subsystem):
    least_tasks: int = _parameter(
        61, "tasks", "A resource with fewer tasks, boxes or items is left to the searches.", 1
    )


class Probing(Subsystem):
    weight: float = _parameter(
        0.25, "weight", "In its first pass over the variables; half this in the second, and so on."
    )


class LocalSearch(Subsystem):
    seeking_weight: float = _parameter(0.15, "weight", "While there is no solution; twice this with an objective.")
    least_weight: float = _parameter(0.04, "weight", "Afterwards, when it has long found none.")
    most_weight: float = _parameter(0.5, "weight", "When it has just found one.")


class Neighbourhoods(Subsystem):
    failures: int = _parameter(100, "failures", "What the search of one neighbourhood may meet.", 1)
    work: int = _parameter(10_000_000, WORK, "What it may do; or an eighth of the run so far, if that is more.", 1)
    relaxed_failures: int = _parameter(20, "failures", "Likewise, with the linear relaxation.", 1)
    stuck: int = _parameter(
        20, "neighbourhoods", "After this many with no gain, every other one takes an equal solution.", 1
    )
    uphill: float = _parameter(0.1, "share", "After twice as many, how often that solution may be worse.", 0, 1)
    relaxation_closeness: float = _parameter(
        0.6, "share", "Of the gap: once the relaxation has closed this much, it is used here too.", 0, 1
    )
    least_weight: float = _parameter(0.2, "weight", "When no subsolver has found a better solution for long.")
    most_weight: float = _parameter(1.5, "weight", "When one just has.")


class Bounding(Subsystem):
    trial_weight: float = _parameter(
        0.3, "weight", "Of branch and cut, and of the core-guided search, until it has a bound."
    )
    least_weight: float = _parameter(0.02, "weight", "When its bound is no better than the root's.")
    most_weight: float = _parameter(1.2, "weight", "When its bound has reached the best cost.")
    rising_weight: float = _parameter(0.8, "weight", "Of the core-guided search, while its bound rises fast.")
    doublings: float = _parameter(
        8.0,
        "factor",
        "That is while so many doublings of its work, each with the last one's gain, would close the gap.",
    )
    linear_share: float = _parameter(
        0.5, "share", "Of a model's size: with this much in sums and counts, it is taken as linear.", 0, 1
    )
    linear_weight: float = _parameter(3.0, "weight", "Of branch and cut on such a model, until there is a solution.")
    unsolved_weight: float = _parameter(0.7, "weight", "On any other model, what it gets besides until it has a bound.")
    linear_work: int = _parameter(50_000_000, WORK, "After this much of its own, those two weights have halved.", 1)
    costs_weight: float = _parameter(4.0, "weight", "Of the subsolvers of cost networks, while their bound leads.")
    core_variables: int = _parameter(
        4000, "variables", "The most that the core-guided search may add for its sums.", 0, 1 << 20
    )
    shrinking_failures: int = _parameter(50, "failures", "For the test of whether a core needs one of its members.", 1)
    raising_failures: int = _parameter(300, "failures", "For the test of whether a term's bound can rise.", 1)
    stratum_failures: int = _parameter(2000, "failures", "For a core of the heavier terms, before others join them.", 1)
    shrunk_core: int = _parameter(24, "terms", "A larger core is not shrunk.")


class Weighted(Subsystem):
    backtracks: int = _parameter(30, "backtracks", "What the search of one neighbourhood may make.", 1, 1 << 30)
    stuck: int = _parameter(20, "neighbourhoods", "After this many with no gain, some variables get random values.", 1)
    shaken: int = _parameter(100, "variables", "The most that do.", 2)
    stall: float = _parameter(
        0.02, "share", "Of the gap: transfers end when the later half of their rounds has closed less.", 1e-6, 1
    )
    triangle_tuples: int = _parameter(
        500_000, "tuples", "Triangles are tried if a round of transfers on them visits no more."
    )
    triangle_gain: float = _parameter(0.4, "share", "Of the gap: they are kept if they close more.", -1, 1)
    first_bucket: int = _parameter(1 << 10, "tuples", "The size of the first mini-buckets.", 4)
    message_tuples: int = _parameter(
        1 << 25, "tuples", "The most that all messages of the mini-buckets may have.", 1 << 8, 1 << 34
    )
    small_table: int = _parameter(300, "tuples", "Mini-buckets grow until their tables are this large on average.")
    restated_tuples: int = _parameter(
        1, "tuples", "For each value: with more that have a finite cost, a network is not restated."
    )


class Proofs(Subsystem):
    head_start: int = _parameter(3_000_000, WORK, "What the learning search does alone, in search of a proof.", 1)
    learning: float = _parameter(1.0, "weight", "Of that search.")
    relaxation: float = _parameter(0.3, "weight", "Of the one that also has the relaxation.")
    cores: float = _parameter(0.3, "weight", "Of the one that is guided by cores.")
    favour: float = _parameter(8.0, "factor", "On the weight of the search whose like has found the answer.", 1)


class Tuning(NamedTuple):
    scheduler: Scheduling = Scheduling()
    weighted_scheduler: Scheduling = Scheduling(
        head_start=1_500_000, round=0.3, shortest_turn=500_000, reward=1.0, bonus=0.0
    )
    weights: Weights = Weights()
    restarts: Restarts = Restarts()
    plain: PlainSearch = PlainSearch()
    learning: Learning = Learning()
    greedy: Greedy = Greedy()
    probing: Probing = Probing()
    local: LocalSearch = LocalSearch()
    neighbourhoods: Neighbourhoods = Neighbourhoods()
    bounding: Bounding = Bounding()
    weighted: Weighted = Weighted()
    proofs: Proofs = Proofs()

    def listed(self) -> Iterator[tuple[str, int | float, Parameter]]:
        """Each key, with its value."""
        for prefix, record in zip(self._fields, self):
            for name, parameter in record.parameters.items():
                yield f"{prefix}.{name}", getattr(record, name), parameter


def changes_in(given: object) -> dict[str, int | float]:
    """From a mapping, or from texts such as `a.b=1 a.c=2`. Refuses an unknown key and a value out of its range."""
    if isinstance(given, Mapping):
        pairs = [(str(key), "=", str(value)) for key, value in given.items()]
    else:
        text = " ".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
        pairs = [word.partition("=") for word in text.replace(",", " ").split()]
    parameters = {key: parameter for key, _, parameter in Tuning().listed()}
    changes = {}
    for key, _, text in pairs:
        if key not in parameters:
            raise UsageError(f"--tune: there is no parameter {excerpt(key)}: `xcspsolve tuning` lists them")
        changes[key] = _value(key, text, parameters[key])
    return changes


def _value(key: str, text: str, parameter: Parameter) -> int | float:
    whole = type(parameter.default) is int
    try:
        value = float(text)
    except ValueError:
        value = float("nan")
    if not parameter.least <= value <= parameter.most or (whole and not value.is_integer()):
        span = (
            f"of at least {parameter.least}"
            if parameter.most == _MOST
            else f"from {parameter.least} to {parameter.most}"
        )
        raise UsageError(f"--tune: {key} takes a {'whole ' * whole}number {span}, not {excerpt(text)}")
    return int(value) if whole else value


def tuned(given: object = None) -> Tuning:
    records = Tuning()._asdict()
    if given:
        for key, value in changes_in(given).items():
            prefix, name = key.split(".")
            records[prefix] = type(records[prefix])(**vars(records[prefix]) | {name: value})
    return Tuning(**records)
