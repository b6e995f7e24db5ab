"""Names that Matplotlib's own font cannot draw."""

import warnings

from documents import run
from matplotlib.figure import Figure

from xcspsolve.experiments.fonts import add_fonts

# The first is in STIX, which comes with Matplotlib, and not in DejaVu Sans. The second is in no font.
ELSEWHERE, NOWHERE = "\N{HIRAGANA LETTER NO}", "\U000e0fff"


def test_another_font_draws_what_the_first_lacks(tmp_path):
    drawing = Figure()
    drawing.suptitle(f"a{ELSEWHERE}")
    assert add_fonts(drawing) == ""
    with warnings.catch_warnings(action="error"):
        drawing.savefig(tmp_path / "a.png")


def test_what_no_font_has_is_returned():
    drawing = Figure()
    drawing.suptitle(f"a {NOWHERE}{ELSEWHERE}")
    assert add_fonts(drawing) == NOWHERE


def test_boxes_get_a_warning(write, tmp_path, monkeypatch):
    monkeypatch.setattr("xcspsolve.experiments.fonts._other_fonts", lambda: ())
    results = write("instance,status,cpu,label\na,SATISFIABLE,1,実験\n", "r.csv")
    assert "no font here has '実験'" in run("plot", results, "-o", tmp_path / "a.pdf").stderr
    assert run("plot", results, "-o", tmp_path / "a.svg").stderr == ""
