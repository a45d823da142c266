"""The installed package, as its users call it."""

import doctest
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import joblib
import lips
import nbclient
import nbformat
import numpy as np
import pytest
import sympy

import spinegg

ROOT = Path(__file__).resolve().parents[2]
SCHOUTEN = "<12><34> + <14><23>"
#: It takes minutes at this effort.
LONG = "PermutationSum(<1|2+3|4]^2/(s_123<12><23>[45][56]<6|1+2|3]),1,2,3,4,5)", {"legs": 6, "effort": 3}
ab, sb = sympy.Function("ab"), sympy.Function("sb")


def test_the_docstrings_and_the_manual_hold():
    for path in ("README.md", "docs/python.md"):
        text = (ROOT / path).read_text(encoding="utf-8").replace("```", "")
        outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, path, path, 0))
        assert outcome.attempted and not outcome.failed
    assert doctest.testmod(spinegg).failed == 0


def test_keywords_are_the_flags_and_take_the_values_of_a_record():
    assert str(spinegg.simplify("<12>[23] + <14>[43]", conserve="k1+k2+k3+k4")) == "0"
    assert str(spinegg.simplify("P.P", massive={"P": "m"})) == "m^2"
    assert spinegg.equal("2*l.k1", "2*P.k1", decompose=[["P", "l", "k1", "m"]], massless=["k1"])
    assert str(spinegg.simplify("a = <12>; b = a + a;", only="b", from_="ascii", to="form")) == "2*Spa2(k1,k2)"
    assert spinegg.simplify(SCHOUTEN, no_default_rules=True, legs=np.int64(5), time_limit=9.5).size == 4
    assert spinegg.simplify("<1|2+3|4] - <1|3|4]").length == 4


def test_bad_input_raises_the_message_of_the_command():
    told = subprocess.run(["spinegg", "simplify", "-e", "<1|2|3|4]"], capture_output=True, encoding="utf-8", check=False)
    with pytest.raises(ValueError) as raised:
        spinegg.simplify("<1|2|3|4]")
    assert told.returncode == 2 and str(raised.value).splitlines()[0] in told.stderr
    for options in ({"cost": "tiny"}, {"leg": 4}, {"effort": 9}, {"rules": ["absent.rules"]}):
        with pytest.raises(ValueError):
            spinegg.simplify(SCHOUTEN, **options)
    with pytest.raises(ValueError, match="nested"):
        spinegg.simplify("(" * 5000 + "1" + ")" * 5000)
    with pytest.raises(TypeError):
        spinegg.simplify([SCHOUTEN])


def test_sympy_goes_there_and_back_with_its_symbols():
    odd = sympy.Symbol("E") * sympy.Symbol("I") * sympy.Symbol("ab12") * sympy.Symbol("m", positive=True)
    factor = odd * sympy.I * sympy.sqrt(2) / 3 * sympy.log(sympy.Symbol("x")) * sympy.pi
    result = spinegg.simplify(factor * (ab(1, 2) * ab(3, 4) + ab(1, 4) * ab(2, 3)) / sb(1, 2))
    assert result.to_sympy() == factor * ab(1, 3) * ab(2, 4) / sb(1, 2)
    assert spinegg.equal(ab(1, 2) * sb(2, 1), "s_34", legs=4)


def test_sympy_is_not_needed():
    code = "import sys; sys.modules['sympy'] = None; import spinegg; print(spinegg.simplify('<12> + <21>'))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "0\n"


def test_a_result_is_typeset_without_the_macros_of_its_input():
    result = spinegg.simplify(r"\spa1.2\spa3.4 + \spa1.4\spa2.3")
    assert "\\spa" in str(result)
    assert result._repr_latex_() == r"$\displaystyle \langle 13\rangle\langle 24\rangle$"


def test_the_steps_end_at_the_result():
    result = spinegg.simplify(SCHOUTEN, without=["computed"])
    assert "schouten" in result.steps[0].rule and result.steps[-1].expression == str(result)


def test_a_result_has_the_value_of_its_input_at_a_point_of_lips():
    text, point = "(⟨1|2+3|4]+⟨1|5|4]+⟨12⟩[24])/⟨12⟩", lips.Particles(6, seed=1)
    assert abs(spinegg.simplify(text, legs=6).evaluate(point) - point(text)) < 1e-12
    for g in (2, -0.1, 1 - 2j):
        assert abs(spinegg.simplify("g^2*<12>/g2").evaluate([point], g=g, g2=4)[0] - g * g * point("⟨12⟩") / 4) < 1e-12
    assert abs(spinegg.simplify("<12>[12]", sign_convention=True).evaluate(point) - point("s_12")) < 1e-12
    for text, options in (("g*<12>", {}), ("<12>", {"legs": 4}), ("<12>", {"conserve": "k1+k2=k3+k4+k5+k6"})):
        with pytest.raises(ValueError):
            spinegg.simplify(text, **options).evaluate(point)


def test_rows_of_momenta_are_the_legs_in_order():
    momenta = np.array([[1, 0, 0, 1], [9, 9, 0, 0], [2, 0, 2, 0]])
    result = spinegg.simplify("x*<13>[31]")
    assert result.evaluate(momenta, x=1j) == pytest.approx(4j)
    assert result.evaluate(np.array([momenta, 2 * momenta]), x=1) == pytest.approx([4, 16])
    assert spinegg.simplify("Spa2(p1,q)*Spb2(q,p1)").evaluate({1: momenta[0], "q": momenta[2]}) == pytest.approx(4)
    for point, symbols in ((momenta, {}), (momenta[:2], {"x": 1}), (momenta + 1, {"x": 1}), (momenta * 1j, {"x": 1})):
        with pytest.raises(ValueError):
            result.evaluate(point, **symbols)


@pytest.mark.parametrize("options", [{}, {"to": "sam"}, {"to": "fortran"}, {"sign_convention": True}])
def test_an_unpickled_result_can_do_all_that_it_could(options):
    result = spinegg.simplify("x*<12>[23][14]/<34> + k5.k1", legs=5, **options)
    copy = pickle.loads(pickle.dumps(result))
    assert (str(copy), copy.size, copy.to("sympy"), copy.steps) == (str(result), result.size, result.to("sympy"), result.steps)


def test_ctrl_c_ends_a_search_while_another_thread_runs():
    # The timer can fire only if the search lets go of the GIL.
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        spinegg.simplify(LONG[0], **LONG[1])


def test_joblib_spreads_the_work():
    results = joblib.Parallel(n_jobs=2)(joblib.delayed(spinegg.simplify)(f"{n}*({SCHOUTEN})", threads=1) for n in (2, 3))
    assert [own.to("form") for own in results] == [f"{n}*Spa2(k1,k3)*Spa2(k2,k4)" for n in (2, 3)]


def test_the_recipe_for_dask_runs_on_a_local_cluster(tmp_path):
    blocks = (ROOT / "docs/python.md").read_text(encoding="utf-8").split("```")
    (tmp_path / "recipe.py").write_text(next(own for own in blocks if "dask" in own and own.startswith("python"))[len("python") :])
    (tmp_path / "coefficients").mkdir()
    shutil.copy(ROOT / "examples/five-gluons.txt", tmp_path / "coefficients")
    (tmp_path / "coefficients/broken.txt").write_text("<12")
    told = subprocess.run([sys.executable, "recipe.py"], cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "broken.txt" in told and "<13>^4" in (tmp_path / "coefficients/five-gluons.short").read_text()


def test_the_tour_runs_and_shows_what_it_says():
    notebook = nbformat.read(ROOT / "examples/tour.ipynb", as_version=4)

    def shown():
        return [[own.get("text") or own["data"] for own in cell.outputs] for cell in notebook.cells if cell.cell_type == "code"]

    stored = shown()
    nbclient.execute(notebook, cwd=ROOT / "examples")
    assert any(stored) and shown() == stored


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the process's size from /proc")
@pytest.mark.parametrize(("room", "told"), [(4000, "<13><24>"), (30, "cannot start a thread")])
def test_a_limit_on_memory_gives_fewer_threads_or_an_error(room, told):
    code = f"""
import resource, spinegg
limit = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize() + ({room} << 20)
resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
try:
    print(spinegg.simplify({SCHOUTEN!r}, threads=1000))
except RuntimeError as error:
    print(error)
"""
    assert told in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout


def test_a_notebook_shows_a_long_result_in_rows():
    result = spinegg.simplify(" + ".join(f"c{at}*<12>[34]/(<13>[2{at % 3 + 3}])^{at}" for at in range(1, 12)), effort=0)
    shown = result._repr_latex_()
    assert shown.startswith("$\\begin{aligned}") and shown.count("\\\\\n") > 1
    assert "nonumber" not in shown


def test_a_limit_has_an_order():
    tree = "Tree(1^-,2^-,3^+,4^+,5^+)"
    soft = spinegg.limit(tree, legs=5, soft=4)
    assert soft.order == -1 and spinegg.simplify(tree, legs=5).order is None
    assert spinegg.equal(soft, "<35>/(<34><45>)*Tree(1^-,2^-,3^+,5^+)", conserve="k1+k2+k3+k5")
    assert spinegg.limit(tree, legs=5, collinear=(4, 5)).order == -0.5
    with pytest.raises(ValueError, match="which limit"):
        spinegg.limit(tree, legs=5)


def test_several_laws_hold_together():
    assert str(spinegg.simplify("s_12 - s_34 + s_56 - s_78", conserve=["k1+k2=k3+k4", "k5+k6=k7+k8"])) == "0"
