"""Decomposes expressions into the items of a flat model, joined by auxiliary variables.

Each auxiliary variable is a function of the declared ones, so a solution is still counted once.
Public methods take terms as the file writes them; the others take normal ones.
"""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any, TypeGuard

from xcspsolve.flat.items import Kind
from xcspsolve.flat.literal import EQ, NE, Literal, negated
from xcspsolve.model.constraints import Condition
from xcspsolve.model.domain import Domain
from xcspsolve.model.expression import Call, Parameter, Term, Variable, substitute, subterms, variables_of
from xcspsolve.translate import functions
from xcspsolve.translate.builder import implied
from xcspsolve.translate.intension import SMALL_DOMAIN, Intensions, abstract
from xcspsolve.translate.normal import as_condition, is_boolean, is_linear, is_total, junction, negation, normalise
from xcspsolve.translate.sums import Form, Sums, is_plain_sum, means_one, post_disjunction

_COMPARISONS = ("eq", "ne", "lt", "le")
# A shorter xor is a table.
PARITY_TERMS = 5
_OPPOSITES = {"eq": "ne", "ne": "eq", "lt": "le", "le": "lt"}


def _unfolded(term: Term) -> Term:
    """Pushes a negation in by one level, and splits a bound on a distance into its two sides."""
    if type(term) is not Call or term.op not in ("not", "lt", "le"):
        return term
    match term:
        case Call(op="not", args=[Call(op="and" | "or" as op, args=args)]):
            return junction("or" if op == "and" else "and", [negation(arg) for arg in args])
        case Call(op="not", args=[Call(op="eq" | "ne" | "lt" | "le" as op, args=[a, b])]):
            return _unfolded(Call(_OPPOSITES[op], b, a))
        case Call(op="lt" | "le" as op, args=[a, Call(op="abs", args=[b])]):
            return Call("or", Call(op, a, b), Call(op, a, Call("sub", 0, b)))
        case Call(op="lt" | "le" as op, args=[Call(op="abs", args=[a]), b]):
            return Call("and", Call(op, a, b), Call(op, Call("sub", 0, a), b))
    return term


class Flattener:
    def __init__(self, intensions: Intensions, sums: Sums) -> None:
        self.intensions, self.sums = intensions, sums
        self.relations = intensions.relations
        self.b = intensions.b
        self.clause = self.b.clause
        self._variables, self._literals = self.b.variables, self.b.literals

    def require(self, term: Term) -> None:
        self._post(self._within_64_bits(as_condition(term)))

    def equate(self, x: Variable, term: Term) -> None:
        """Requires that x equals the term. If x is new, that is its definition, however it is enforced."""
        if not self.b.flat.awaits_definition(x.index):
            self.require(Call("eq", term, x))
            return
        with self.enforcing(x, term):
            self.require(Call("eq", term, x))

    def enforcing(self, x: Variable, term: Term) -> AbstractContextManager[None]:
        """Says that x equals the term. The items that are added in the `with` block must enforce that."""
        leaves: list[Term] = []
        template, inputs = abstract(term, leaves), variables_of([term])
        places: dict[Term, Term] = {y: Parameter(place) for place, y in enumerate(inputs)}
        self.b.define(x, inputs, substitute(template, [places.get(leaf, leaf) for leaf in leaves]))
        return implied(self.b)

    def require_defined(self, term: Term) -> None:
        if not is_total(term, set()):
            self._defined(term, valued=False)

    def variable(self, term: Term) -> Variable:
        return self._variable(self._defined(term))

    def variables(self, terms: Iterable[Term]) -> list[Variable]:
        return [self.variable(term) for term in terms]

    def literal(self, term: Term) -> Literal | bool:
        return self._literal(self._defined(term))

    def form(self, term: Term) -> Form:
        return self._form(self._defined(term))

    def meet(self, term: Term, condition: Condition) -> None:
        op, operand = condition
        if not isinstance(operand, Domain):
            self.require(Call(op, term, operand))
        elif op == "in":
            self.b.restrict(self.variable(term), operand)
        else:
            self.b.exclude(self.variable(term), operand)

    def result(self, condition: Condition, domain: Domain) -> Variable:
        """A variable that meets the condition, for a function with values in `domain` to define."""
        if condition.op == "eq" and not isinstance(condition.operand, Domain):
            return self.variable(condition.operand)
        x = self.b.new(domain)
        self.meet(x, condition)
        return x

    def _defined(self, term: Term, valued: bool = True) -> Term:
        if type(term) is not Call:
            return term
        value, defined = (term, 1) if is_plain_sum(term) else normalise(term)
        if defined != 1 and (guard := Call("guard", defined)) not in self._literals:
            self._literals[guard] = True
            self._post(self._within_64_bits(defined))
        return self._within_64_bits(value) if valued else value

    def _within_64_bits(self, term: Term) -> Term:
        if not self.b.encoding.exact or type(term) is not Call:
            return term
        from xcspsolve.translate.overflowing_terms import within_64_bits

        return within_64_bits(self.b, term)

    def _is_wide_extremum(self, term: Term) -> bool:
        """Whether it is an extremum of sums on a wide domain, which bounds explain far better than values do."""
        if type(term) is not Call or term.op not in ("max", "min"):
            return False
        is_wide = any(x.domain.size > SMALL_DOMAIN for x in variables_of([term]))
        return self.b.encoding.reformulate and is_wide and all(map(is_linear, term.args))

    def _follows_bounds(self, y: Term, term: Term) -> bool:
        return type(y) is Variable and self._is_wide_extremum(term)

    def _post(self, term: Term) -> None:
        term = _unfolded(term)
        match term:
            case Call(op="and", args=args):
                for arg in args:
                    self._post(arg)
            case Call(op="eq" | "ne" | "lt" | "le" as op, args=[a, b]) if is_linear(a) and is_linear(b):
                self._compare(op, a, b, True)
            case Call(op="or", args=args):
                parts = junction("or", [_unfolded(arg) for arg in args])
                assert isinstance(parts, Call)
                if self._post_disjunction(parts):
                    return
                if all(map(self._is_simple, parts.args)) or not self.intensions.try_tabulate(term):
                    self.clause([self._literal(part) for part in (parts.args if parts.op == "or" else [parts])])
            case Call(op="eq" | "ne" as op, args=[a, b]) if self._is_simple(a) and self._is_simple(b):
                self._equate(a, b if op == "eq" else negation(b))
            case Call(op="eq", args=[a, b]) if self._follows_bounds(a, b) or self._follows_bounds(b, a):
                self._equate(a, b)
            case Call() if not self._has_parity(term) and self.intensions.try_tabulate(term):
                pass
            case Call(op="eq", args=[a, b]) if not is_linear(a) or not is_linear(b):
                self._equate(a, b)
            case Call(op=op, args=[a, b]) if op in _COMPARISONS:
                self._compare(op, a, b, True)
            case _:
                self.b.impose(self._literal(term))

    def _post_disjunction(self, term: Call) -> bool:
        """Recognises `x + k <= y or y + l <= x`."""
        sides = []
        if term.op == "or" and len(term.args) == 2:
            for part in term.args:
                if type(part) is Call and part.op in ("lt", "le") and self._is_simple(part):
                    form = self._form(Call("sub", *part.args))
                    by_sign = {a: x for x, a in form.terms.items()}
                    if len(form.terms) == 2 and by_sign.keys() == {1, -1}:
                        sides.append((by_sign[1], form.constant + (part.op == "lt"), by_sign[-1]))
        if len(sides) < 2 or sides[0][::2] != sides[1][::-2] or sides[0][1] + sides[1][1] <= 0:
            return False
        post_disjunction(self.b, *sides[0], sides[1][1])
        return True

    def _is_simple(self, term: Term) -> bool:
        """A 0/1 term whose decomposition loses little: a linear comparison, or a condition on one variable."""
        match term:
            case Variable():
                return 0 <= self.b.bounds(term)[0] and self.b.bounds(term)[1] <= 1
            case Call(op="not" | "in", args=[a, *_]):
                return type(a) is Variable or (term.op == "not" and self._is_simple(a))
            case Call(op=op, args=[a, b]) if op in _COMPARISONS:
                return is_linear(a) and is_linear(b)
        return False

    def _equate(self, a: Term, b: Term) -> None:
        """Lets one side be the result of the other, which saves an auxiliary variable."""
        if is_linear(a) or a in self._variables or a in self._literals:
            a, b = b, a
        if is_linear(a) or a in self._variables or a in self._literals:
            self._compare("eq", a, b, True)
        elif not is_boolean(a):
            self._variables[a] = self._define(a, self._variable(b))
        elif is_boolean(b):
            self._reify(a, self._literal(b))
        else:
            self._post(junction("and", [Call("le", 0, b), Call("le", b, 1)]))
            self._reify(a, self._literal(b))

    def _form(self, term: Term) -> Form:
        form = Form(self.b)
        form.accumulate(term, 1, self._accumulate_other)
        return form

    def _accumulate_other(self, form: Form, term: Term, a: int) -> None:
        """For a term that is not linear."""
        if is_boolean(term):
            self._accumulate_literal(form, self._literal(term), a)
        elif self._is_conjunction(term):
            self._accumulate_literal(form, self._literal(junction("and", list(term.args))), a)
        elif a:
            form.accumulate(self._variable(term), a)

    def _is_bit(self, term: Term) -> bool:
        return is_boolean(term) or (type(term) is Variable and self._is_simple(term))

    def _is_conjunction(self, term: Term) -> TypeGuard[Call]:
        """Whether it is a product of 0/1 terms."""
        if type(term) is not Call or term.op != "mul" or not self.b.encoding.reformulate:
            return False
        return all(map(self._is_bit, term.args))

    def _accumulate_literal(self, form: Form, literal: Literal | bool, a: int) -> None:
        if isinstance(literal, bool):
            form.constant += a * literal
            return
        one = means_one(self.b, literal)
        if one is not None:
            x = self.b.variable(literal.x)
        else:
            one, positive = not literal.op & 1, Literal(literal.x, literal.op & 2, literal.value)
            key = Call("literal", self.b.variable(positive.x), positive.op, positive.value)
            if (x := self._variables.get(key)) is None:
                x = self._variables[key] = self.b.between(0, 1)
                self.clause([positive], Literal(x.index, EQ, 1))
        form.add(x, a if one else -a)
        form.constant += 0 if one else a

    def _compare(self, op: str, a: Term, b: Term, head: Literal | bool | None) -> Literal | bool:
        """Posts head ⇔ a op b. With no head, finds or makes one."""
        return self.sums.compare(self._form(Call("sub", a, b)), op, head)

    def new_literal(self) -> Literal:
        return Literal(self.b.between(0, 1).index, EQ, 1)

    def _literal(self, term: Term) -> Literal | bool:
        if isinstance(term, int):
            return term != 0
        if type(term) is Call and term.op == "not":
            return negated(self._literal(term.args[0]))
        if not is_boolean(term):
            return Literal(self._variable(term).index, NE, 0)
        known = self._literals.get(term)
        return self._reify(term, None) if known is None else known

    def _reify(self, term: Term, head: Literal | bool | None) -> Literal | bool:
        unfolded = _unfolded(term)
        op = unfolded.op if type(unfolded) is Call else ""
        args: Any = unfolded.args if type(unfolded) is Call else ()
        if op in _COMPARISONS:
            head = self._compare(op, args[0], args[1], head)
        elif op in ("or", "and"):
            literals = [self._literal(arg) for arg in args]
            if head is None and self.b.encoding.reformulate:
                head = self._junction(op, literals)
            else:
                head = self._post_junction(op, literals, self.new_literal() if head is None else head)
        elif op == "in":
            values = Domain.of([member for member in args[1].args if isinstance(member, int)])
            head = self.member(self._variable(args[0]), values, head)
        else:
            literal = self._literal(unfolded)
            if head is not None:
                self.clause([literal], head)
            head = literal
        self._literals[term] = head
        return head

    def _junction(self, op: str, literals: list[Literal | bool]) -> Literal | bool:
        """A literal for their `or` or their `and`. Two expressions that come to the same literals share it."""
        deciding = op == "or"
        undecided = [literal for literal in literals if not isinstance(literal, bool)]
        if deciding in literals:
            return deciding
        if len(undecided) < 2:
            return undecided[0] if undecided else not deciding
        key = Call(f"{op} of literals", *[part for x, *rest in undecided for part in (self.b.variable(x), *rest)])
        if (head := self._literals.get(key)) is None:
            head = self._literals[key] = self._post_junction(op, literals, self.new_literal())
        return head

    def _post_junction(self, op: str, literals: list[Literal | bool], head: Literal | bool) -> Literal | bool:
        if op == "or":
            self.clause(literals, head)
        else:
            self.clause(map(negated, literals), negated(head))
        return head

    def member(self, x: Variable, values: Domain, head: Literal | bool | None = None) -> Literal | bool:
        """Posts head ⇔ x is among the values. With no head, makes one."""
        head = self.new_literal() if head is None else head
        if isinstance(head, bool):
            (self.b.restrict if head else self.b.exclude)(x, values)
        else:
            self.b.add(Kind.MEMBER, [x], data=values, head=head)
        return head

    def _variable(self, term: Term) -> Variable:
        if type(term) is Variable:
            return self.b.variable(term.index)
        if isinstance(term, int):
            return self.b.constant(term)
        if (x := self._variables.get(term)) is None:
            x = self._variables[term] = self._define(term, None)
        return x

    def _define(self, term: Term, target: Variable | None) -> Variable:
        """A variable equal to the term: `target`, or one found or made."""
        assert isinstance(term, Call)
        scaled = term.op == "mul" and any(isinstance(arg, int) for arg in term.args)
        if term.op in ("add", "sub") or scaled or is_boolean(term) or self._is_conjunction(term):
            x = self._variable_of_form(self._form(term), target)
        elif self._is_parity(term):
            x = self._parity(term.args[0])
        elif term.op == "mod" and not is_linear(term.args[0]) and (image := self.intensions.try_image(term)):
            x = image
        elif self._is_wide_extremum(term):
            x = functions.define(self, term.op, [self._interval(arg) for arg in term.args], target)
        else:
            x = functions.define(self, term.op, [self._variable(arg) for arg in term.args], target)
        if target is not None and x is not target:
            self._compare("eq", x, target, True)
        return x

    def _interval(self, term: Term) -> Variable:
        """A variable for a linear term of which only the bounds matter. If one must be made, it keeps nothing more."""
        if type(term) is not Call or term in self._variables:
            return self._variable(term)
        form = self._form(term)
        needs_one = bool(form.terms) and (form.constant or list(form.terms.values()) != [1])
        return self._variable_of_form(form, self.b.new(Domain.between(*form.bounds()), 0) if needs_one else None)

    def _is_parity(self, term: Term) -> bool:
        """Whether it is the remainder by 2 of a long sum of 0/1 terms, which is what a long xor is rewritten to."""
        match term:
            case Call(op="mod", args=[Call(op="add", args=args), 2]) if len(args) >= PARITY_TERMS:
                return self.b.encoding.reformulate and all(map(self._is_bit, args))
        return False

    def _has_parity(self, term: Call) -> bool:
        return any(map(self._is_parity, subterms([term])))

    def _parity(self, total: Term) -> Variable:
        form, result = self._form(total), self.b.between(0, 1)
        self.b.add(Kind.PARITY, [x for x, a in form.terms.items() if a % 2], [form.constant % 2], results=[result])
        return result

    def _variable_of_form(self, form: Form, target: Variable | None) -> Variable:
        terms = form.terms
        if not terms:
            return self.b.constant(form.constant)
        if len(terms) == 1:
            ((x, a),) = terms.items()
            if a == 1 and not form.constant:
                return x
            if target is None and self.b.is_enumerated(x) and abs(a) > 1:
                target = self.b.new(Domain.of([a * value + form.constant for value in x.domain]), x.domain.size)
        target = target or self.b.between(*form.bounds())
        form.fold_fixed()
        form.accumulate(target, -1)
        self.sums.compare(form, "eq", True)
        return target
