from random import Random

from hypothesis import given
from oracle import seeds

from xcspsolve.portfolio.pool import Part, Pool, Report

BOTH = [0, 1]
LEFT, RIGHT = ((0, 0, 0),), ((0, 1, 0),)


def opened():
    pool = Pool()
    assert pool.answer(0, Report("tree", 0.25, Part(RIGHT, 0.75)), BOTH).tree == "tree"
    return pool


@given(seeds)
def test_a_tree_is_closed_with_its_last_part_and_no_sooner(seed):
    draw, pool, cubes = Random(seed), opened(), [LEFT, RIGHT]
    for x in range(1, draw.randint(1, 12)):
        cube = cubes.pop(draw.randrange(len(cubes)))
        op = draw.randrange(4)
        cubes += [(*cube, (x, op, 5)), (*cube, (x, op ^ 1, 5))]
    draw.shuffle(cubes)
    for cube in cubes:
        assert not pool.is_closed
        for job in BOTH if cube != cubes[-1] else [0]:
            pool.answer(job, Report("tree", closed=cube), BOTH)
    assert pool.is_closed


def test_an_idle_job_gets_the_largest_part_and_the_rest_is_elsewhere():
    pool = opened()
    assert not pool.answer(0, Report("tree", 0.125, Part((*LEFT, (1, 1, 0)), 0.125)), BOTH).wants_part
    reply = pool.answer(1, Report("tree", is_idle=True), BOTH)
    assert (reply.part.cube, reply.left_elsewhere, reply.wants_part) == (RIGHT, 0.25, False)
    assert pool.answer(0, Report("tree", is_idle=True), BOTH).wants_part


def test_a_second_tree_is_refused_while_one_is_explored():
    pool = opened()
    assert pool.answer(1, Report("other", 0.5, Part(LEFT, 0.9)), BOTH).tree == "tree"
    assert pool.answer(1, Report("other", gives_up=True), BOTH).tree == "tree"
    assert pool.answer(1, Report("tree", is_idle=True), BOTH).part.cube == RIGHT


def test_a_tree_that_is_given_up_hands_out_nothing_and_is_not_begun_again():
    pool = opened()
    assert pool.answer(0, Report("tree", gives_up=True), BOTH).tree is None
    reply = pool.answer(1, Report("tree", given=Part((*RIGHT, (1, 0, 0)), 0.1), is_idle=True), BOTH)
    assert (reply.tree, reply.part, pool.is_closed) == (None, None, False)


def test_no_job_waits_for_the_part_of_one_that_has_ended():
    pool = opened()
    pool.answer(1, Report("tree", is_idle=True), BOTH)
    assert pool.answer(0, Report("tree", closed=LEFT, is_idle=True), [0]).tree is None
    assert not pool.is_closed
