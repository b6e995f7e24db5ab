# A node of the graph, as the compiled code holds it.

from xcspsolve.engine.bits cimport i64, next_random, u64

cdef enum:
    # Functions of `total`, which is the offset plus the children times their coefficients.
    LINEAR     # total
    INSIDE     # 1 if total lies in first..last, else 0
    GAP        # the distance from total to first..last
    CLAMP      # the value of first..last that is nearest to total
    LOOKUP     # data[total]
    BUCKET     # total, which its tally keeps: the sizes of the items that equal `first`
    # These have no value to compute.
    VARIABLE   # a decision: data lists the `last` ranges of its domain
    TALLY      # data has the bucket, or null, for each key of first..last
    # Computed afresh from the children.
    ELEMENT    # of the other children, the one that the first names, counting from `first`. total is its place.
    MIN
    MAX
    MUL
    DIV        # this and the next two are 0 where they are undefined
    MOD
    POW
    LEX        # -1, 0 or 1, as the first half of the children compares with the second
    TABLE      # how many children must change to match a row, up to 3
    AUTOMATON  # about how many children must change for the word to be accepted
    CYCLES     # the cycles of a list of successors that counts from `first`, loops aside
    OVERLOAD   # the area above the last child, of tasks given as origins, lengths and heights

cdef struct Link:
    Cell* cell
    i64 coefficient

cdef struct Cell:
    i64 value, total
    # `before` and `total_before` hold while `stamp` is the number of the present move.
    i64 stamp, before, total_before
    Cell* next_due
    int kind, level, arity, user_count
    bint due, needed, firm
    # Where it stands among the violated, or -1; and for a decision, its number.
    int place, number
    Link* users
    i64 first, last
    # The need. Its violation is the distance plus a fixed penalty, up to a cap, and each unit of that costs the weight.
    i64 least, most, fixed_penalty, cap
    double weight, base_weight
    i64 low, high, offset
    Link* children
    i64* data

ctypedef Cell* p_Cell
ctypedef Cell** pp_Cell
ctypedef Link* p_Link

cdef struct Target:
    Cell* cell
    i64 value

ctypedef Target* p_Target

cdef inline i64 distance(i64 value, i64 least, i64 most) noexcept:
    return least - value if value < least else value - most if value > most else 0

cdef inline i64 nearest(i64 value, i64 least, i64 most) noexcept:
    return least if value < least else most if value > most else value

cdef inline i64 violation(Cell* cell, i64 value) noexcept:
    cdef i64 gap = distance(value, cell.least, cell.most)
    return min(gap + cell.fixed_penalty, cell.cap) if gap else 0

cdef inline i64 operand(Cell* cell, i64 i) noexcept:
    return cell.children[i].cell.value

cdef inline i64 below(u64* seed, i64 count) noexcept:
    # A random number of 0..count - 1.
    cdef u64 draw = next_random(seed)
    if count >> 32:
        return <i64>((draw << 32 | next_random(seed)) % <u64>count)
    return <i64>(draw * <u64>count >> 32)

cdef inline i64 other_value(u64* seed, Cell* cell) noexcept:
    # A random value within the bounds that is not the present one, if there is any.
    cdef i64 value = cell.low + below(seed, cell.high - cell.low)
    return min(value + (value >= cell.value), cell.high)

cdef inline i64 range_from(Cell* x, i64 value) noexcept:
    # Where the first range of a decision's domain is that ends at the value or later, or else the last.
    cdef i64 low = 0, high = x.last - 1, middle
    while low < high:
        middle = (low + high) >> 1
        if x.data[2 * middle + 1] < value:
            low = middle + 1
        else:
            high = middle
    return 2 * low

cdef inline bint allows(Cell* x, i64 value) noexcept:
    return x.low <= value <= x.high and (x.last == 1 or x.data[range_from(x, value)] <= value)
