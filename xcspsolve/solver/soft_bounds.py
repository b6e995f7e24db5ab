"""The soft consistencies, each of which gives a lower bound. `enforce` chooses one by name."""

from xcspsolve import limits
from xcspsolve.costs import dense_costs
from xcspsolve.costs.cost_network import CostNetwork
from xcspsolve.costs.edac import LEVELS, SoftAc
from xcspsolve.costs.soft import SoftNetwork
from xcspsolve.runtime.budget import Budget

# VAC's transfers are fractions, so its costs are counted in this many parts.
VAC_SCALE = 10_000
# A threshold is given up after this many gains in a row of under a thousandth of it.
VAC_PATIENCE = 50


def _enforce_vac(network: CostNetwork, budget: Budget) -> None:
    from xcspsolve.costs.vac import Vac

    k = network.tight_k()
    factor = max(min(VAC_SCALE, limits.COST // (k + abs(network.offset) or 1)), 1)
    network.rescale(factor, k * factor)
    soft = SoftNetwork(network, budget)
    ac, vac = SoftAc(soft, "ac"), Vac(soft)
    consistent = SoftAc(soft, "edac").enforce()
    theta = max([1, *[dense_costs.largest_allowed(table, network.k) for table in network.functions.values()]])
    while theta and consistent:
        slow = 0
        while slow < VAC_PATIENCE and consistent and (gain := vac.improve(theta)):
            slow = slow + 1 if gain * 1000 < max(theta, factor) else 0
            consistent = ac.enforce()
        theta //= 2
    soft.export(network)


def enforce(
    network: CostNetwork, consistency: str, arity: int = 2, scopes: str = "all", budget: Budget | None = None
) -> CostNetwork:
    """Returns an equivalent network. The one given may be changed too, and stays equivalent."""
    budget = budget or Budget()
    if consistency in LEVELS:
        soft = SoftNetwork(network, budget)
        SoftAc(soft, consistency).enforce()
        soft.export(network)
    elif consistency == "vac":
        _enforce_vac(network, budget)
    elif consistency in ("tc", "tc-weak", "tc-stepwise"):
        from xcspsolve.papers.tuple_consistency.projections import enforce_tc1, enforce_tc2

        if consistency == "tc-stepwise":
            enforce_tc2(network, arity, budget)
        else:
            enforce_tc1(network, arity, budget, weak=consistency == "tc-weak")
    else:
        from xcspsolve.papers.tuple_consistency.optimal import enforce_otc

        r = {"osac": 1, "otc": arity, "otc-weak": arity}[consistency]
        network = enforce_otc(network, r, budget, scopes if consistency == "otc" else None)
    return network
