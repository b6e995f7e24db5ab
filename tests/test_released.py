"""The names that the manuals of releases 0.1.0 and 0.2.0 gave to programs. These lists only grow."""

import inspect
from functools import reduce

import pytest
from documents import INSTANCES, records, run

import xcspsolve
import xcspsolve.errors
import xcspsolve.failed_values
import xcspsolve.weighted.bounds
import xcspsolve.weighted.translation
from xcspsolve.local_search.search import LocalSearch
from xcspsolve.network.budget import Budget

QUEENS, WEIGHTED = INSTANCES / "queens-8.xml", INSTANCES / "weighted-6.wcsp"
NAMES = """
    InputError Instance LimitError Result Stopped UnsupportedError UsageError Verdict XcspError __version__ bound check
    enforce load solutions solve Core core loads""".split()
SIGNATURES = {
    "load": "path",
    "loads": "text",
    **dict.fromkeys(("solve", "solutions", "enforce", "bound", "core"), "source"),
    "check": "source solution max_csp=False",
    "Verdict": "violations objective=None",
    "XcspError": "cause path=None line=None",
    "failed_values.closure": "source failed consistency='afvc'",
    "failed_values.violation": "source failed i p",
    "failed_values.is_consistent": "source failed i p",
    "failed_values.is_pfvc": "source failed",
    "failed_values.Violation": "instantiation failed",
    "weighted.bounds.enforce": "network consistency arity=2 scopes='all' budget=None",
    "weighted.translation.network_of": "instance budget=None",
    "weighted.translation.instance_of": "network variables",
}
NETWORK_METHODS = {
    "cost": "scope t",
    "total": "assignment",
    "project": "x a scope alpha",
    "unary_project": "x alpha",
    "tuple_project": "scope t superscope alpha",
    "minima": "superscope scope",
}
COLUMNS = """
    instance series path command search ac queue table sac fvc var restarts threshold window period fv_limit
    fv_conflicts consistency arity scopes max_csp jobs rewriting wanted timeout memory seed version status complete
    stopped solutions objective bound bound_exact scale cpu load_cpu wall memory_mib nodes assignments failures
    restart_count ccks scks branches branch_length branch_solutions removed failed_values fv_removed fv_cuts avg_true
    avg_false error label format_version""".split()
COLUMNS_2 = "pick learn lp learned best_time val solver solver_command verified sense history digest".split()
RESULT_FIELDS = [*COLUMNS, "values", "domains", "lengths", *COLUMNS_2]
INSTANCE_FIELDS = "variables constraints objective format path symbols arrays lines labels weights value_names".split()
CORE_FIELDS = "path status core minimal stopped solves cpu error".split()
ERRORS = {
    "InternalError": ("XcspError", 1),
    "UsageError": ("XcspError", 2),
    "InputError": ("XcspError", 3),
    "LimitError": ("InputError", 3),
    "OutputError": ("XcspError", 3),
    "UnsupportedError": ("XcspError", 4),
}
SHARED = "--timeout --memory --seed"
FILTERING = "--ac --queue --table --sac --pick"
BOUNDING = "--consistency --scopes --arity --max-csp"
SEARCHING = """--search --fvc --var --restarts --threshold --window --period --fv-limit --fv-conflicts --val --rewrite
    --learn --lp"""
SOLVING = f"{SEARCHING} --jobs --solutions"
FLAGS = {
    "solve": f"{SHARED} {FILTERING} {BOUNDING} {SOLVING} -q --quiet --profile --trace --tree --format --no-header",
    "core": f"{SHARED} {FILTERING} {SEARCHING} -o --output --format",
    "filter": f"{SHARED} {FILTERING} -o --output --format --no-header",
    "bound": f"{SHARED} {BOUNDING} -o --output --format --no-header",
    "batch": f"{SHARED} {FILTERING} {BOUNDING} {SOLVING} -o --output --experiment --command -j --scheduler --solver",
    "check": "--max-csp",
    "info": "--format --no-header",
    "convert": "-o --output --max-csp",
    "table": "--by --measure --format -o --output",
    "plot": "--kind -o --output --measure --x --y --instance",
    "generate": "--seed --count --format -o --output",
}
VALUES = {
    "search": "mac macc fc",
    "ac": "bit ac3 ac3r ac3rm ac2001 ac3.2",
    "queue": "variable arc",
    "table": "ct str2 generic",
    "sac": "none sac1 sac2 sac-opt sac-sds sac3 sac3+",
    "fvc": "none fvc afvc pifvc maxfvc safvc",
    "var": "auto lex dom dom/deg dom/ddeg dom/wdeg",
    "restarts": "auto none luby geometric",
    "pick": "dom fifo",
    "val": "auto min max median random",
    **dict.fromkeys(("rewrite", "learn", "lp"), "auto on off"),
}


def assert_takes(function, released):
    """The released parameters come first, and any later one is optional."""
    parameters, released = list(inspect.signature(function).parameters.values()), released.split()
    assert [str(p.replace(annotation=p.empty)) for p in parameters[: len(released)]] == released
    assert all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in parameters[len(released) :])


def test_the_package_exports_its_names():
    assert set(NAMES) <= set(xcspsolve.__all__) and all(getattr(xcspsolve, name) for name in NAMES)


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    assert_takes(reduce(getattr, name.split("."), xcspsolve), SIGNATURES[name])


def test_errors():
    for name, (base, exit_code) in ERRORS.items():
        error = getattr(xcspsolve.errors, name)("cause")
        assert isinstance(error, getattr(xcspsolve.errors, base)) and error.exit_code == exit_code
    assert issubclass(xcspsolve.UsageError, ValueError) and xcspsolve.Stopped is xcspsolve.errors.Stopped


def test_an_instance_and_a_verdict():
    queens = xcspsolve.load(QUEENS)
    assert list(queens[: len(INSTANCE_FIELDS)]) == [getattr(queens, name) for name in INSTANCE_FIELDS]
    assert queens.variables[0].domain.min in queens.variables[0].domain
    verdict = xcspsolve.check(queens, {x.name: x.domain.min for x in queens.variables})
    assert not verdict and not verdict.valid and verdict.violations and verdict.objective is None


def test_a_result_reads_by_name_and_by_position():
    result = xcspsolve.solve(QUEENS, ac="ac3rm", search="macc", timeout="1m")
    assert (result.ac, result.search, result.timeout, result.status) == ("ac3rm", "macc", 60, "SATISFIABLE")
    assert isinstance(result, xcspsolve.Result)
    assert list(result._fields[: len(RESULT_FIELDS)]) == RESULT_FIELDS
    assert list(result[: len(RESULT_FIELDS)]) == [getattr(result, name) for name in RESULT_FIELDS]
    assert result._replace(label="mine")._asdict()["label"] == "mine"
    assert list(result.record())[: len(COLUMNS)] == COLUMNS
    assert xcspsolve.Result("name", "series", "path", "solve", ac="ac3").status == "UNKNOWN"


def test_records_keep_their_columns_in_place():
    header = run("solve", QUEENS, "--format", "csv").stdout.splitlines()[0].split(",")
    assert header[: len(COLUMNS + COLUMNS_2)] == COLUMNS + COLUMNS_2
    assert {*COLUMNS, *COLUMNS_2, "values"} <= set(records("solve", QUEENS)[0])


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    assert set(FLAGS[command].split()) <= set(run(command, "-h").stdout.replace(",", " ").split())


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", VALUES)
def test_each_choice_is_a_keyword_value(name):
    for value in VALUES[name].split():
        assert xcspsolve.solve(QUEENS, **{name: value}).status == "SATISFIABLE"


def test_the_other_keywords():
    options = {"fvc": "afvc", "fv_limit": 4, "fv_conflicts": 64, "memory": 1 << 16, "seed": 1, "jobs": 1}
    assert xcspsolve.solve(QUEENS, search="macc", window=9, period=3, solutions="all", **options).solutions == 92
    assert xcspsolve.solve(QUEENS, search="macc", threshold=3, solutions=2).solutions == 2
    assert xcspsolve.solve(QUEENS, max_csp=True).objective == 0
    assert xcspsolve.bound(WEIGHTED, consistency="otc", arity=2, scopes="all").complete


def test_cost_networks():
    instance = xcspsolve.load(WEIGHTED)
    optimum = xcspsolve.solve(instance).objective
    for consistency in "nc ac fdac edac vac tc tc-stepwise tc-weak osac otc-weak otc".split():
        network = xcspsolve.weighted.translation.network_of(instance)
        assert network.constant == network.functions[()][0] < network.k
        assert xcspsolve.weighted.bounds.enforce(network, consistency).bound <= optimum
    for name, released in NETWORK_METHODS.items():
        assert_takes(getattr(network, name), released)


def test_a_core_and_the_properties_of_a_result():
    assert list(xcspsolve.core(QUEENS)._fields[: len(CORE_FIELDS)]) == CORE_FIELDS
    result = xcspsolve.solve(xcspsolve.loads(QUEENS.read_text()), learn="on", pick="fifo")
    assert (result.options.learn, result.options.pick, result.counts["learned"]) == ("on", "fifo", result.learned)


def test_heuristics_as_functions():
    def var(state):
        return max(state.unassigned, key=state.weight)

    assert xcspsolve.solve(QUEENS, var=var, val=lambda state, name: state.domain(name)[-1]).status == "SATISFIABLE"


def test_local_search():
    queens = xcspsolve.load(QUEENS)
    search = LocalSearch(queens, [x.domain for x in queens.variables], Budget(), 0)
    assert search.usable and xcspsolve.check(queens, values := search.run(10**8))
    search.adopt(values)
