import networks
import pytest
from documents import array, run, xcsp2, xcsp3
from hypothesis import given, settings
from oracle import brute_force, found, seeds

import xcspsolve
from xcspsolve.formats.xcsp3.writer import xcsp3_lines


@pytest.mark.parametrize("kind", networks.KINDS)
@settings(max_examples=30)
@given(seed=seeds)
def test_what_is_written_reads_back(write, kind, seed):
    draw = networks.Draw(seed, (3, 4))
    instance = draw.instance(*[getattr(draw, kind)()] * draw.randint(1, 2))
    assert brute_force(xcspsolve.load(write("\n".join(xcsp3_lines(instance))))) == brute_force(instance)


def test_arrays_and_symbols_keep_their_names(write, tmp_path):
    variables = array("[2][2]", "0..3") + '<array id="c" size="[2]" type="symbolic">red green blue</array>'
    rules = (
        "<intension>lt(x[0][1],x[1][0])</intension><intension>ne(c[0],red)</intension><allDifferent>c[]</allDifferent>"
    )
    source = write(xcsp3(variables, rules))
    run("filter", source, "--output", tmp_path / "out.xml")
    before, after = ([*map(str, xcspsolve.solutions(path, var="lex"))] for path in (source, tmp_path / "out.xml"))
    assert sorted(before) == sorted(after)


def test_a_wipe_out_is_written_as_an_instance_without_solution(write, tmp_path):
    source = write(xcsp2('<constraint scope="1 a-b" reference="global:allDifferent"/>', domain="0", names=["1", "a-b"]))
    run("filter", source, "--output", tmp_path / "out.xml")
    assert found(tmp_path / "out.xml") == []
