# A stable merge sort of pairs of integers. It is quick on short lists, and on those that are nearly sorted.

from libc.string cimport memcpy

from xcspsolve.engine.bits cimport i64

cdef struct Keyed:
    i64 key, value

ctypedef Keyed* p_Keyed

cdef inline void sort_by_key(Keyed* items, int count, Keyed* spare) noexcept:
    # `spare` has room for half as many.
    cdef int i, j, k, half = count >> 1
    cdef Keyed item
    if count <= 24:
        for i in range(1, count):
            item, j = items[i], i
            while j and items[j - 1].key > item.key:
                items[j] = items[j - 1]
                j -= 1
            items[j] = item
        return
    sort_by_key(items, half, spare)
    sort_by_key(items + half, count - half, spare)
    if items[half - 1].key <= items[half].key:
        return
    memcpy(spare, items, half * sizeof(Keyed))
    i, j, k = 0, half, 0
    while i < half:
        if j < count and items[j].key < spare[i].key:
            items[k] = items[j]
            j += 1
        else:
            items[k] = spare[i]
            i += 1
        k += 1
