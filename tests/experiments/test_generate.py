import pytest
from documents import run

import xcspsolve
from xcspsolve.experiments.families import FAMILIES


def generated(tmp_path, *words):
    path = tmp_path / "generated"
    result = run("generate", *words, "--output", path)
    assert result.exit_code == 0, result.stderr
    return path


@pytest.mark.parametrize("form", ["xcsp2", "xcsp3"])
@pytest.mark.parametrize(
    ("words", "solutions"),
    [
        ("queens 6", 4),
        ("domino 5 7", 1),
        ("golomb 11 5", 4),
        ("golomb 10 5", 0),
        ("langford 2 7", 52),
        ("pigeons 5", 0),
        ("chessboard 2 3", 78),
        ("all-interval 8", 40),
        ("colouring 4 6 4", 24),
        ("qwh 4 16", 576),
        ("qwh 6 0", 1),
        ("qcp 3 9", 12),
        ("queen-attacking 4", 0),
        ("random 3 4 2 4 0", 16),
        ("random 2 4 2 3 1", 0),
    ],
)
def test_known_numbers_of_solutions(tmp_path, form, words, solutions):
    assert (
        xcspsolve.solve(generated(tmp_path, *words.split(), "--format", form), solutions="all").solutions == solutions
    )


def test_the_papers_figures_come_out_of_the_generated_instances(tmp_path):
    assert xcspsolve.enforce(generated(tmp_path, "domino", 100, 100), ac="ac3rm", queue="arc").ccks == 1_000_198
    assert xcspsolve.enforce(generated(tmp_path, "golomb", 34, 8), sac="sac3+").removed == 351
    assert xcspsolve.enforce(generated(tmp_path, "queen-attacking", 5), sac="sac3+").removed == 9


@pytest.mark.parametrize("t", [0.2, 0.8])
def test_t_is_the_share_of_forbidden_tuples(t):
    tables = FAMILIES["random"].generate([2, 20, 20, 50, t]).constraints
    assert len({k.terms for k in tables}) == 50
    assert sum(400 - len(k.table) if k.supports else len(k.table) for k in tables) / 20000 == pytest.approx(t, abs=0.02)


def test_a_series_is_seeded(tmp_path):
    words = ["generate", "weighted", 3, 6, 2, 5, 0.5, 9]
    run(*words, "--count", 3, "--seed", 4, "--output", tmp_path)
    texts = [(tmp_path / f"wrand-3-6-2-5-0.5-9-{seed}.wcsp").read_text() for seed in (4, 5, 6)]
    assert len({text.split("\n", 1)[1] for text in texts}) == 3
    assert run(*words, "--seed", 5).stdout == texts[1]
    as_xml = generated(tmp_path, *words[1:], "--seed", 6, "--format", "xcsp2")
    assert xcspsolve.solve(as_xml).objective == xcspsolve.solve(tmp_path / "wrand-3-6-2-5-0.5-9-6.wcsp").objective


@pytest.mark.parametrize("words", ["queens", "queens 0", "queens x", "queens 4..6", "random 2 3 2 9 0.5", "qwh 2 5"])
def test_bad_parameters_are_usage_errors(words):
    assert run("generate", *words.split()).exit_code == 2
