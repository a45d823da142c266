"""`spinegg.fit`, as its users call it."""

import doctest
import pickle
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from pathlib import Path

import pytest
from dask.distributed import Client

import spinegg

ROOT = Path(__file__).resolve().parents[2]
TWO_TERMS = "3/7*<12>[23]<34>/(<15>[54]) + <13><24>[32]/(<15>[54])"


def two_terms(point):
    ab, sb = point.ab, point.sb
    return (Fraction(3, 7) * ab(1, 2) * sb(2, 3) * ab(3, 4) + ab(1, 3) * ab(2, 4) * sb(3, 2)) / (ab(1, 5) * sb(5, 4))


def test_the_recursion_of_the_manual_gives_the_known_trees(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    text = (ROOT / "docs/fit.md").read_text().replace("```", "")
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, "fit.md", None, 0))
    assert outcome.attempted > 2 and not outcome.failed
    program = f"{sys.executable} {ROOT / 'examples/gluons.py'} ---+++"
    printed = subprocess.run([sys.executable, "-m", "spinegg", "fit", "--program", program, "-n", "6"], capture_output=True, text=True, check=True)
    assert spinegg.equal(printed.stdout, "Tree(1^-,2^-,3^-,4^+,5^+,6^+)", legs=6)


def test_a_result_is_like_any_other():
    lines = []
    result = spinegg.fit(two_terms, legs=5, progress=lines.append)
    assert spinegg.equal(result, TWO_TERMS, legs=5) and 0 < result.samples < 30
    assert any("poles <15>, [45]" in line for line in lines)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.to("form"), copy.samples) == (result.to("form"), result.samples)


def test_a_function_of_lips_gives_the_formula_that_lips_evaluates():
    text = "⟨1|2+3|4]*s_12/(⟨23⟩[45]s_123)"
    for options in ({}, {"prime": 2**31 - 1}):
        assert spinegg.equal(spinegg.fit(lambda point: point(text), legs=6, lips=True, **options), text, legs=6)


def test_executors_give_the_same_formula():
    alone = str(spinegg.fit(two_terms, legs=5))
    with ProcessPoolExecutor(2) as pool:
        assert str(spinegg.fit(two_terms, legs=5, executor=pool)) == alone
    with Client(n_workers=1, threads_per_worker=2, processes=False, dashboard_address=None) as client:
        assert str(spinegg.fit(two_terms, legs=5, executor=client)) == alone


def test_a_list_gives_a_list():
    results = spinegg.fit(lambda point: [point.ab(1, 2) * 2, point.sb(1, 2), point.ab(1, 2) * 3, 0], legs=4)
    assert list(map(str, results)) == ["2*<12>", "[12]", "3/2*F1", "0"]


def test_an_exception_comes_through_and_the_samples_are_kept(tmp_path):
    calls = []

    def function(point):
        calls.append(point)
        if len(calls) == 8:
            raise KeyError("no licence")
        return two_terms(point)

    with pytest.raises(KeyError, match="licence"):
        spinegg.fit(function, legs=5, samples=tmp_path / "f.samples")
    resumed = spinegg.fit(function, legs=5, samples=tmp_path / "f.samples")
    assert resumed.samples == spinegg.fit(two_terms, legs=5).samples - 7


def test_faults_raise():
    with pytest.raises(TypeError, match="0.5"):
        spinegg.fit(lambda point: 0.5, legs=5)
    with pytest.raises(RuntimeError, match="(?s)max-samples.*mass dimension 1"):
        spinegg.fit(two_terms, legs=5, max_samples=6)
    with pytest.raises(ValueError, match="prime"):
        spinegg.fit(two_terms, legs=5, prime=2**31)
