"""The store's levels."""

import networks
from oracle import Probe


def test_backtracking_undoes_a_failure_of_its_own_level_and_no_earlier_one():
    store = Probe(networks.pigeons(3), reformulate=False).store
    store.push_level()
    store.refute()
    store.pop_level()
    assert not store.failed
    store.refute()
    store.push_level()
    store.pop_level()
    assert store.failed
