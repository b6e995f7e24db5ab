"""Builds the network of an instance."""

from functools import cached_property
from typing import TYPE_CHECKING

from xcspsolve.engine.network import Network
from xcspsolve.errors import XcspError
from xcspsolve.model import constraints as c
from xcspsolve.model.expression import Variable, substitute
from xcspsolve.model.instance import Instance
from xcspsolve.runtime.budget import Budget
from xcspsolve.translate.builder import Builder, Encoding
from xcspsolve.translate.intension import Intensions
from xcspsolve.translate.plans import Plan
from xcspsolve.translate.relations import Relations

if TYPE_CHECKING:
    from xcspsolve.translate.flatten import Flattener
    from xcspsolve.translate.hybrid import HybridTables
    from xcspsolve.translate.objective import Goal
    from xcspsolve.translate.truth import Truth

# Fewer are posted one by one, which spares a small instance an import.
MANY_CONSTRAINTS = 128


class Translation:
    def __init__(self, instance: Instance, encoding: Encoding, budget: Budget) -> None:
        self.builder = Builder(instance, encoding, budget)
        self.network: Network = self.builder.network
        self.relations = Relations(self.builder)
        self.intensions = Intensions(self.relations)
        self._post_constraints(instance)
        self.builder.constraint = None
        if len(self.builder.disjunctions) > 5:
            from xcspsolve.translate.machines import post_machines

            post_machines(self.builder)
        self.goal: Goal | None = None
        if instance.objective is not None:
            from xcspsolve.translate.objective import post_objective

            self.goal = post_objective(self.flattener, instance.objective)
        self.relations.pairs.post()
        if len(self.relations.pairs) > 5:
            from xcspsolve.translate.cliques import post_cliques

            post_cliques(self.builder, self.relations.pairs)
        self.network.close()
        self.intensions.forget_plans()

    @cached_property
    def flattener(self) -> "Flattener":
        from xcspsolve.translate.flatten import Flattener

        return Flattener(self.intensions)

    @cached_property
    def _truth(self) -> "Truth":
        from xcspsolve.translate.truth import Truth

        return Truth(self.flattener)

    @cached_property
    def _hybrid_tables(self) -> "HybridTables":
        from xcspsolve.translate.hybrid import HybridTables

        return HybridTables(self.flattener)

    def _post_constraints(self, instance: Instance) -> None:
        b = self.builder

        def post(position: int) -> Plan | None:
            constraint = instance.constraints[position]
            if not position % 64:
                b.budget.check()
            if not b.encoding.reformulate:
                b.constraint = self.network.add_constraint([x.index for x in c.scope_of(constraint)])
            try:
                return self._post(constraint)
            except XcspError as error:
                raise error.locate(instance.path, instance.line_of(position)) from None

        if len(instance.constraints) < MANY_CONSTRAINTS:
            for position in range(len(instance.constraints)):
                post(position)
        else:
            from xcspsolve.translate.repeats import post_all

            post_all(b, tuple(instance.constraints), post)

    def _post(self, k: c.Constraint) -> Plan | None:
        """Returns the plan, if following one was all that it did."""
        if type(k) is c.Intension:
            if plan := self.intensions.post(k.predicate, k.arguments):
                return plan
            self.flattener.require(substitute(k.predicate, k.arguments))
        elif type(k) is c.Extension:
            scope = [term if type(term) is Variable else self.flattener.variable(term) for term in k.terms]
            plan = self.relations.post_table(scope, k.table, k.supports)
            if tuple(scope) == k.terms and all(map(self.builder.is_enumerated, scope)):
                return plan
        elif type(k) is c.Membership:
            self.flattener.meet(k.term, k.condition)
        elif type(k) is c.HybridExtension:
            self._hybrid_tables.post(k)
        elif type(k) is c.Flow:
            for total in k.sums():
                self._post(total)
        elif isinstance(k, c.Clique | c.Relabelled | c.CostRange):
            from xcspsolve.translate.keyword_functions import parts_of

            for part in parts_of(self.flattener, k):
                self._post(part)
        elif type(k) is c.Logical and k.op == "and":
            for part in k.parts:
                self._post(part)
        elif isinstance(k, c.Logical | c.Reified):
            self.flattener.require(self._truth.of(k))
        else:
            from xcspsolve.translate.posters import poster_of

            for term in c.terms_of(k):
                self.flattener.require_defined(term)
            poster_of(type(k))(self.flattener, k)
        return None
