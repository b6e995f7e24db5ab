"""The cost networks that the subsolvers of a weighted run share."""

from xcspsolve.costs.cost_network import CostNetwork


class Networks:
    """The two are equivalent. `strongest` has the highest w∅ that transfers have reached so far."""

    def __init__(self, first: CostNetwork) -> None:
        self.first = self.strongest = first

    def table_bytes(self) -> int:
        """About the memory that a copy takes once every table has been changed."""
        return sum([8 * len(table) + 300 for table in self.first.functions.values()])
