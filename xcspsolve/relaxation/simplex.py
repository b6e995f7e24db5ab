"""The dual simplex method (Lemke, 1954), solving again from its last basis. Its floats only ever suggest multipliers.

Each row gets a slack variable, so that the rows are equations and every variable lies between two finite bounds. The
basic variables follow from the others, each of which sits at the bound that its reduced cost favours. That holds
throughout, so the cost of the point is a lower bound, and new bounds or rows need no other repair. An iteration takes
a basic variable that is outside its bounds out of the basis, and the cost rises. It is chosen by steepest edge (Forrest
and Goldfarb, 1992). The costs are perturbed a little, once and for all, so that ties do not stall the method.
"""

from array import array
from collections.abc import Sequence
from typing import TypeAlias

import cython
from cython.cimports.libc.math import fabs, ilogb, ldexp
from cython.cimports.xcspsolve.engine.arena import Arena, extend
from cython.cimports.xcspsolve.engine.bits import i64, next_random, u64
from cython.cimports.xcspsolve.relaxation.basis import Basis
from cython.cimports.xcspsolve.relaxation.ratio_test import RatioTest, nth
from cython.cimports.xcspsolve.relaxation.simplex import Basic, Variable, p_Basic, p_Variable
from cython.cimports.xcspsolve.relaxation.sparse import (
    Matrix,
    Vector,
    add_line,
    add_to,
    append,
    floats_of,
    resized,
    start_of,
)
from cython.cimports.xcspsolve.runtime.budget import Budget, spend

Floats: TypeAlias = "array[float]"
OPTIMAL, INFEASIBLE, UNFINISHED, FAILED = range(4)
GOING_ON = cython.declare(cython.int, -1)
# A call ends after this much work, so that other subsolvers get their turns.
CALL_WORK = 3_000_000
OPERATIONS_PER_WORK = cython.declare(cython.int, 8)
PRIMAL_TOLERANCE = cython.declare(cython.double, 1e-7)
LEAST_PIVOT = cython.declare(cython.double, 1e-8)
PERTURBATION = cython.declare(cython.double, 2e-6)


@cython.cfunc
@cython.inline
def settle(x: p_Variable, tolerance: cython.double) -> cython.void:
    """Puts a variable that is not basic at the bound that its reduced cost favours."""
    if x.low == x.high:
        x.direction = 0
    elif not x.direction or x.reduced * x.direction < -tolerance:
        x.direction = 1 if x.reduced >= 0 else -1
    x.value = x.high if x.direction < 0 else x.low


@cython.cfunc
@cython.inline
def set_value(basic: p_Basic, value: cython.double) -> cython.void:
    excess: cython.double = max(basic.low - value, value - basic.high, 0.0)
    basic.value, basic.violation = value, excess * excess


@cython.cclass
class Simplex:
    """Minimises the costs. The variables are the columns and then the slacks, each of which is minus its row's total.

    Columns and rows are scaled by powers of 2. It charges the budget itself, and `work` is what the last call took.
    """

    def __init__(self, lows: Sequence[int], highs: Sequence[int], costs: Sequence[int], budget: Budget) -> None:
        arena = self.arena = Arena(budget)
        self.variable_cells, self.basic_cells = arena.stack(cython.sizeof(Variable)), arena.stack(cython.sizeof(Basic))
        self.chosen, self.by_rows, self.by_columns = arena.stack(4), Matrix(arena), Matrix(arena)
        self.basis, self.ratio_test = Basis(arena), RatioTest(arena)
        self.inverse_row, self.tableau_row = Vector(arena), Vector(arena)
        self.tableau_column, self.spare = Vector(arena), Vector(arena)
        self.columns, self.rows, self.work, self.iterations, self.operations = len(costs), 0, 0, 0, 0
        self.objective = self.side = 0.0
        self.has_new_rows, self.is_factorised = True, False
        self.tableau_row.resize(self.columns)
        self.variables = cython.cast(p_Variable, resized(arena, self.variable_cells, self.columns))
        self.basics = cython.cast(p_Basic, self.basic_cells.items)
        largest: cython.double = 1
        for j in range(self.columns):
            x = self.variables + j
            x.low, x.high, x.true_cost, x.position, x.direction = lows[j], highs[j], costs[j], -1, 0
            # A wide column tends to have small coefficients beside those of the narrow ones in its rows.
            x.scale = ldexp(1, min(ilogb(max(x.high - x.low, 1.0)) >> 1, 12))
            x.low, x.high, x.tolerance = x.low / x.scale, x.high / x.scale, PRIMAL_TOLERANCE / min(x.scale, 64.0)
            largest = max(largest, fabs(x.true_cost) * x.scale)
        self.unit = ldexp(1, max(ilogb(largest) - 22, 0))
        self.dual_tolerance = 1e-8 + 1e-13 * largest / self.unit
        random: u64 = 1
        for j in range(self.columns):
            x = self.variables + j
            x.true_cost *= x.scale / self.unit
            change = PERTURBATION * (1 + 0.003 * fabs(x.true_cost)) * (1 + next_random(cython.address(random)) / 4e9)
            x.reduced = x.cost = x.true_cost + (change if x.true_cost >= 0 else -change)
            settle(x, 0)

    def add_rows(self, rows: Sequence[tuple[int, dict[int, int], int]]) -> None:
        """Each is its least total, its coefficients by column, and its greatest total."""
        first: cython.int = self.columns + self.rows
        extend(self.arena, self.variable_cells, len(rows))
        self.variables = cython.cast(p_Variable, self.variable_cells.items)
        position: cython.int = self.basic_cells.size
        extend(self.arena, self.basic_cells, len(rows))
        self.basics = cython.cast(p_Basic, self.basic_cells.items)
        i: cython.int
        j: cython.int
        for i, (low, terms, high) in enumerate(rows):
            largest: cython.double = 1
            for j, a in terms.items():
                value: cython.double = cython.cast(cython.double, a) * self.variables[j].scale
                append(self.by_rows, j, value)
                largest = max(largest, fabs(value))
            self.by_rows.end_line()
            x = self.variables + first + i
            x.scale = ldexp(1, -ilogb(largest))
            entries = start_of(self.by_rows, self.rows)
            for k in range(len(terms)):
                entries[k].value *= x.scale
            x.low, x.high = -cython.cast(cython.double, high) * x.scale, -cython.cast(cython.double, low) * x.scale
            x.cost, x.true_cost, x.tolerance = 0, 0, PRIMAL_TOLERANCE * max(min(16 * x.scale, 1.0), 1e-3)
            self.enter(position + i, first + i, 1)
            self.rows += 1
        self.has_new_rows, self.is_factorised = True, False

    def delete_rows(self, places: Sequence[int]) -> None:
        """The others keep their order. The basis stays if the slacks of these are in it."""
        gone, old = set(places), self.by_columns
        old.clear()
        self.by_rows, self.by_columns = old, self.by_rows
        kept: cython.int = 0
        for i in range(self.rows):
            x = self.variables + self.columns + i
            if x.position >= 0:
                self.basics[x.position].variable = -1 if i in gone else self.columns + kept
            if i not in gone:
                entries = start_of(self.by_columns, i)
                for k in range(start_of(self.by_columns, i + 1) - entries):
                    append(self.by_rows, entries[k].index, entries[k].value)
                self.by_rows.end_line()
                self.variables[self.columns + kept] = x[0]
                kept += 1
        self.rows, self.variable_cells.size, kept = kept, self.columns + kept, 0
        for position in range(self.basic_cells.size):
            if self.basics[position].variable >= 0:
                self.enter(kept, self.basics[position].variable, self.basics[position].weight)
                kept += 1
        self.basic_cells.size = kept
        self.has_new_rows, self.is_factorised = True, False

    def set_bounds(self, columns: list, lows: list, highs: list) -> None:
        for k in range(len(columns)):
            x = self.variables + cython.cast(cython.int, columns[k])
            x.low, x.high = (
                cython.cast(cython.double, lows[k]) / x.scale,
                cython.cast(cython.double, highs[k]) / x.scale,
            )
            if x.position < 0:
                settle(x, self.dual_tolerance)

    def solve(self, cutoff: cython.double) -> int:
        """May stop once the cost has passed the cutoff."""
        budget, outcome, allowed = self.arena.budget, GOING_ON, cython.cast(i64, CALL_WORK)
        self.work = 0
        if self.is_factorised:
            self.find_values()
        while outcome == GOING_ON:
            if not self.is_factorised and not self.factorise():
                outcome = FAILED
            elif self.objective * self.unit > cutoff and self.true_objective() * self.unit > cutoff:
                outcome = UNFINISHED
            else:
                outcome = self.iterate()
            work: i64 = 20 + (self.operations + self.basis.operations) // OPERATIONS_PER_WORK
            self.operations = self.basis.operations = 0
            self.work += work
            if (spend(budget, work) or self.work > allowed) and outcome == GOING_ON:
                outcome = UNFINISHED if self.is_factorised or self.factorise() else FAILED
        return outcome

    def solution(self) -> tuple[Floats, Floats]:
        """The columns' values, and the rows' prices in multiples of `unit`. Not after FAILED."""
        values = array("d", bytes(8 * self.columns))
        cells = floats_of(values)
        for j in range(self.columns):
            x = self.variables + j
            cells[j] = x.scale * (x.value if x.position < 0 else self.basics[x.position].value)
        self.find_prices(False)
        self.operations += 4 * self.columns
        return values, self.unscaled(self.spare, 1)

    def ray(self) -> Floats:
        """After INFEASIBLE: multipliers of the rows whose sum no point within the bounds can meet."""
        return self.unscaled(self.inverse_row, self.side)

    def unscaled(self, by_rows: Vector, factor: cython.double) -> Floats:
        multipliers = array("d", bytes(8 * self.rows))
        cells = floats_of(multipliers)
        for k in range(by_rows.count):
            i = by_rows.indexes[k]
            cells[i] = factor * by_rows.values[i] * self.variables[self.columns + i].scale
        return multipliers

    def basic_columns(self) -> list[int]:
        """By row of the tableau. A negative one is a slack."""
        found = [self.basics[position].variable for position in range(self.rows if self.is_factorised else 0)]
        return [j if j < self.columns else -1 for j in found]

    def multipliers(self, tableau_row: cython.int) -> dict[int, float]:
        """Those of the rows that add up to this row of the tableau."""
        self.find_inverse_row(tableau_row)
        row = self.unscaled(self.inverse_row, self.variables[self.basics[tableau_row].variable].scale)
        places = sorted([self.inverse_row.indexes[k] for k in range(self.inverse_row.count)])
        return {place: row[place] for place in places if 1e-9 < abs(row[place]) < 1e9}

    @cython.cfunc
    def enter(self, position: cython.int, j: cython.int, weight: cython.double) -> cython.void:
        x, basic = self.variables + j, self.basics + position
        x.position, x.direction, x.reduced = position, 0, 0
        basic.variable, basic.weight, basic.low, basic.high = j, weight, x.low - x.tolerance, x.high + x.tolerance

    @cython.cfunc
    @cython.inline
    def add_column(self, vector: Vector, j: cython.int, factor: cython.double) -> cython.void:
        if j < self.columns:
            self.operations += 3 + add_line(vector, self.by_columns, j, factor)
        else:
            add_to(vector, j - self.columns, factor)

    @cython.cfunc
    @cython.exceptval(-1)
    def factorise(self) -> cython.int:
        """And works out all the values afresh, which rids them of the errors of the updates. 0 if it fails."""
        if self.has_new_rows:
            self.by_columns.transpose(self.by_rows, self.columns)
            self.inverse_row.resize(self.rows)
            self.tableau_column.resize(self.rows)
            self.spare.resize(self.rows)
            self.operations += 4 * self.by_rows.entries.size + 2 * self.columns + 4 * self.rows
            self.has_new_rows = False
        for _ in range(3):
            chosen = cython.cast(cython.p_int, resized(self.arena, self.chosen, self.basic_cells.size))
            for position in range(self.basic_cells.size):
                chosen[position] = self.basics[position].variable
            if self.basis.factorise(self.by_columns, self.rows, chosen, self.basic_cells.size):
                self.is_factorised = True
                self.find_reduced_costs()
                self.find_values()
                return 1
            self.mend_basis()
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def mend_basis(self) -> cython.int:
        """The columns that got no pivot give way to the slacks of the rows that got none."""
        elimination = self.basis.elimination
        kept: cython.int = 0
        for position in range(self.basic_cells.size):
            j = self.basics[position].variable
            self.variables[j].position = -1
            if elimination.columns[position].step >= 0:
                self.enter(kept, j, 1)
                kept += 1
        self.basics = cython.cast(p_Basic, resized(self.arena, self.basic_cells, self.rows))
        for i in range(self.rows):
            if elimination.rows[i].step < 0:
                self.enter(kept, self.columns + i, 1)
                kept += 1
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def find_prices(self, perturbed: cython.bint) -> cython.int:
        """In `spare`."""
        self.spare.clear()
        for position in range(self.rows):
            x = self.variables + self.basics[position].variable
            if cost := x.cost if perturbed else x.true_cost:
                add_to(self.spare, position, cost)
        self.operations += 3 * self.rows
        return self.basis.solve_transposed(self.spare, False)

    @cython.cfunc
    @cython.exceptval(-1)
    def find_reduced_costs(self) -> cython.int:
        self.find_prices(True)
        prices, totals = self.spare, self.tableau_row
        totals.clear()
        for k in range(prices.count):
            self.operations += add_line(totals, self.by_rows, prices.indexes[k], prices.values[prices.indexes[k]])
        totals.collect()
        for j in range(self.columns + self.rows):
            x = self.variables + j
            if x.position < 0:
                x.reduced = x.cost - (totals.values[j] if j < self.columns else prices.values[j - self.columns])
                # A sign that is only just wrong is mended by a change of the cost, and any other by a flip.
                if -20 * self.dual_tolerance < x.reduced * x.direction < 0:
                    x.cost, x.reduced = x.cost - x.reduced, 0
                settle(x, self.dual_tolerance)
        self.operations += 6 * (self.columns + self.rows)
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def find_values(self) -> cython.int:
        values = self.spare
        values.clear()
        for j in range(self.columns + self.rows):
            x = self.variables + j
            if x.position < 0 and x.value:
                self.add_column(values, j, -x.value)
        self.basis.solve(values, False)
        for position in range(self.rows):
            self.enter(position, self.basics[position].variable, self.basics[position].weight)
            set_value(self.basics + position, values.values[position])
        self.operations += 2 * self.columns + 8 * self.rows
        self.true_objective()
        return 0

    @cython.cfunc
    def true_objective(self) -> cython.double:
        """In between, `objective` follows the perturbed costs."""
        self.objective = 0
        for j in range(self.columns):
            x = self.variables + j
            self.objective += x.true_cost * (x.value if x.position < 0 else self.basics[x.position].value)
        self.operations += 2 * self.columns
        return self.objective

    @cython.cfunc
    @cython.exceptval(-2)
    def iterate(self) -> cython.int:
        position = self.choose_leaving()
        if position < 0:
            return OPTIMAL
        basic, test, column = self.basics + position, self.ratio_test, self.tableau_column
        leaving = self.variables + basic.variable
        self.side = 1 if basic.value > basic.high else -1
        self.list_breakpoints()
        violation: cython.double = basic.value - leaving.high if self.side > 0 else leaving.low - basic.value
        j = test.choose(violation, leaving.tolerance, self.dual_tolerance)
        self.operations += 10 * test.count + 20 * test.flips
        if j < 0 and test.unmended > 1000 * leaving.tolerance:
            return INFEASIBLE
        if j < 0:
            # So little is more likely an error of rounding.
            self.is_factorised, basic.violation = not self.basis.updates, 0
            return GOING_ON
        column.clear()
        self.add_column(column, j, 1)
        self.basis.solve(column, True)
        entry = self.tableau_row.values[j] if j < self.columns else self.inverse_row.values[j - self.columns]
        # The pivot has been worked out twice, from its row and from its column.
        if not fabs(entry - column.values[position]) < (1e-7 if self.basis.updates else 1e-3) * fabs(entry):
            self.is_factorised, basic.violation = not self.basis.updates, 0
            return GOING_ON
        if test.flips:
            self.flip()
        self.update_weights(position)
        self.exchange(position, j, entry)
        self.iterations += 1
        self.is_factorised = not self.basis.is_due()
        return GOING_ON

    @cython.cfunc
    @cython.exceptval(-2)
    def choose_leaving(self) -> cython.int:
        """Its position, with its `inverse_row`; or -1. A weight that proves far too low has the choice made again."""
        basics, row = self.basics, self.inverse_row
        while True:
            best: cython.int = -1
            score: cython.double = 0
            for position in range(self.rows):
                if basics[position].violation > score * basics[position].weight:
                    best, score = position, basics[position].violation / basics[position].weight
            self.operations += self.rows
            if best < 0:
                return -1
            self.find_inverse_row(best)
            weight: cython.double = 1e-12
            for k in range(row.count):
                weight += row.values[row.indexes[k]] * row.values[row.indexes[k]]
            was_low: cython.bint = 4 * basics[best].weight < weight
            basics[best].weight = weight
            if not was_low or spend(self.arena.budget, 1):
                return best

    @cython.cfunc
    @cython.exceptval(-1)
    def find_inverse_row(self, position: cython.int) -> cython.int:
        self.inverse_row.clear()
        add_to(self.inverse_row, position, 1)
        return self.basis.solve_transposed(self.inverse_row, True)

    @cython.cfunc
    @cython.exceptval(-1)
    def list_breakpoints(self) -> cython.int:
        """Of the leaving row of the tableau. Its entries for the slacks are the `inverse_row`."""
        slacks, row, test = self.inverse_row, self.tableau_row, self.ratio_test
        row.clear()
        for k in range(slacks.count):
            self.operations += 5 + add_line(row, self.by_rows, slacks.indexes[k], slacks.values[slacks.indexes[k]])
        row.collect()
        test.begin(row.count + slacks.count)
        points, side = test.points, self.side
        count: cython.int = 0
        for of_slacks in range(2):
            first: cython.int = of_slacks * self.columns
            variables, values, indexes = self.variables + first, row.values, row.indexes
            # Every entry is written, and only some are kept: a branch here would be a guess.
            for k in range(row.count):
                size: cython.double = side * values[indexes[k]] * variables[indexes[k]].direction
                points[count].size, points[count].variable = size, first + indexes[k]
                count += size > LEAST_PIVOT
            self.operations += 6 * row.count + row.words
            row = slacks
        for k in range(count):
            x = self.variables + points[k].variable
            points[k].ratio, points[k].gain = (
                x.reduced * x.direction / points[k].size,
                points[k].size * (x.high - x.low),
            )
        test.count = count
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def flip(self) -> cython.int:
        self.spare.clear()
        for k in range(self.ratio_test.flips):
            j = nth(self.ratio_test, k).variable
            x = self.variables + j
            change: cython.double = x.direction * (x.high - x.low)
            x.direction, x.value = -x.direction, x.high if x.direction > 0 else x.low
            self.objective += x.reduced * change
            self.add_column(self.spare, j, change)
        self.basis.solve(self.spare, False)
        self.move_basics(self.spare, 1)
        return 0

    @cython.cfunc
    def move_basics(self, change: Vector, step: cython.double) -> cython.void:
        for k in range(change.count):
            basic = self.basics + change.indexes[k]
            set_value(basic, basic.value - step * change.values[change.indexes[k]])
        self.operations += 3 * change.count

    @cython.cfunc
    @cython.exceptval(-1)
    def update_weights(self, position: cython.int) -> cython.int:
        products, column, row = self.spare, self.tableau_column, self.inverse_row
        products.clear()
        for k in range(row.count):
            add_to(products, row.indexes[k], row.values[row.indexes[k]])
        self.basis.solve(products, False)
        weight, inverse = self.basics[position].weight, 1 / column.values[position]
        for k in range(column.count):
            i = column.indexes[k]
            ratio: cython.double = column.values[i] * inverse
            self.basics[i].weight = max(self.basics[i].weight + ratio * (ratio * weight - 2 * products.values[i]), 1e-4)
        self.basics[position].weight = max(weight * inverse * inverse, 1e-4)
        self.operations += 4 * column.count
        return 0

    @cython.cfunc
    @cython.exceptval(-1)
    def exchange(self, position: cython.int, j: cython.int, entry: cython.double) -> cython.int:
        """Variable j, with this entry in the leaving row, takes that position of the basis."""
        basic, entering, pivot = self.basics + position, self.variables + j, self.tableau_column.values[position]
        leaving = self.variables + basic.variable
        if entering.reduced * entering.direction < 0:
            entering.cost, entering.reduced = entering.cost - entering.reduced, 0
        leaving.value = leaving.high if self.side > 0 else leaving.low
        step: cython.double = (basic.value - leaving.value) / pivot
        price: cython.double = entering.reduced / entry
        self.objective += entering.reduced * step
        self.move_basics(self.tableau_column, step)
        row = self.tableau_row
        for of_slacks in range(2):
            first: cython.int = of_slacks * self.columns
            for k in range(row.count):
                self.variables[first + row.indexes[k]].reduced -= price * row.values[row.indexes[k]]
            self.operations += 2 * row.count
            row = self.inverse_row
        leaving.position, leaving.reduced = -1, -price
        leaving.direction = -self.side if leaving.low < leaving.high else 0
        self.enter(position, j, basic.weight)
        set_value(basic, entering.value + step)
        return self.basis.replace(position, pivot)
