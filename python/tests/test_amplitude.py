"""`spinegg.amplitude`, as its users call it."""

import doctest
from fractions import Fraction
from pathlib import Path

import pytest

import spinegg

ROOT = Path(__file__).resolve().parents[2]
POINT = [[5, 0, 0, 5], [5, 0, 0, -5], [5, 3, 0, 4], [5, -3, 0, -4]]


def test_the_manual_holds():
    text = (ROOT / "docs/amplitudes.md").read_text().replace("```", "")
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
