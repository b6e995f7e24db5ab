import pytest
from documents import INSTANCES

import xcspsolve


@pytest.mark.parametrize(
    ("name", "sense"), [("queens-8.xml", None), ("golomb-7.xml", "min"), ("weighted-6.wcsp", "min")]
)
def test_a_record_says_which_way_an_instance_optimises(name, sense):
    assert xcspsolve.solve(INSTANCES / name).sense == sense


def test_a_weighted_instance_may_maximise():
    instance = xcspsolve.load(INSTANCES / "weighted-6.wcsp")
    assert xcspsolve.bound(instance._replace(weights=instance.weights._replace(maximise=True))).sense == "max"
