"""`spinegg.amplitude`, as its users call it."""

import doctest
from fractions import Fraction
from pathlib import Path

import pytest

import spinegg

ROOT = Path(__file__).resolve().parents[2]
POINT = [[5, 0, 0, 5], [5, 0, 0, -5], [5, 3, 0, 4], [5, -3, 0, -4]]


def test_the_manual_holds():
    text = ((ROOT / "docs/amplitudes.md").read_text() + (ROOT / "docs/code.md").read_text()).replace("```", "")
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "amplitudes.md", None, 0))
    assert outcome.attempted > 2 and not outcome.failed


def test_a_notebook_gets_a_table_with_one_row_for_each_orbit():
    gluons = spinegg.amplitude("g g > g g")
    table = gluons._repr_latex_()
    assert table.count("displaystyle") == 2 and "34 more" in table and r"\langle 12\rangle" in table
    assert len(gluons) == 36 and gluons.colour_matrix[0][0] == Fraction(19, 6) and gluons.average == Fraction(1, 512)


def test_the_square_has_the_numbers_of_the_recursion():
    pair = spinegg.amplitude("u u~ > g g", set={"aS": 0.1})
    assert pair.squared().evaluate(POINT, **pair.parameters) == pytest.approx(pair.evaluate(POINT))
    assert pair.evaluate([POINT, POINT]) == [pair.evaluate(POINT)] * 2


def test_bad_processes_raise():
    with pytest.raises(ValueError, match="charge"):
        spinegg.amplitude("u u > e+ e-")
    with pytest.raises(ValueError, match="all helicities"):
        spinegg.amplitude("g g > g g", helicities="--++").squared()


def test_a_process_is_a_function_of_an_array_of_points():
    muons = spinegg.amplitude("e+ e- > mu+ mu-")
    points = [[[50, 0, 0, 50], [50, 0, 0, -50], [50, 30, 0, sign * 40], [50, -30, 0, -sign * 40]] for sign in (1, -1)]
    square = muons.function()
    assert list(square(points)) == pytest.approx(muons.evaluate(points))
    assert square(points[0], ee=2 * muons.parameters["ee"]) == pytest.approx(16 * muons.evaluate(points[0]))
    with pytest.raises(TypeError, match="e is no parameter"):
        square(points, e=1)


def test_a_result_is_a_function_of_an_array_of_points():
    result = spinegg.simplify("x*<12>[23]/<13>")
    point = [[-5, 0, 0, -5], [5, 3, 0, 4], [13, 3, 4, -12]]
    assert list(result.function()([point] * 3, x=2)) == pytest.approx([result.evaluate(point, x=2)] * 3)
    with pytest.raises(TypeError, match="no value is given for x"):
        result.function()(point)
