"""The `spinegg` on the PATH against the tools that read its output.

Needs lips, antares, SymPy, form, cc, gfortran and GNU parallel; `.ci/run` installs them.
"""

import builtins
import json
import keyword
import os
import random
import re
import shutil
import subprocess
import tempfile
import unittest
from itertools import product
from pathlib import Path

import lips
import sympy
from antares.terms.terms import LoadResults

TEXT = "3/7*<12>^2[23]<1|2+4|3]/(<45>s_134) - i_*<13>[35]^2/(s_12 - 2*s_45)^2 + [14]"
LEGS = range(1, 6)
CASES = 15


def generated(rng, symbols=(), prefix=""):
    """A sum in FORM notation. It has no weights, so that the phases of the spinors drop out."""

    def factor():
        a, b, c, d, e = (f"k{leg}" for leg in rng.sample(LEGS, 5))
        return rng.choice([
            f"Spa2({a},{b})*Spb2({a},{b})",
            f"Spab({a},{b}+{c},{d})*Spab({d},{e},{a})",
            f"Spab({a},-{b}-3*{c},{d})*Spba({a},{c}-{e},{d})",
            f"Spaa({a},{b},1/2*{c}+{e},{d})*Spb2({d},{a})",
            f"{a}.{b}^2",
            f"(2*{a}.{b} - 3*{c}.{a})",
            f"e_({a},{b},-{c},{d}-{e})",
            *symbols,
        ])  # fmt: skip

    terms = (f"{rng.choice(['1', '-2/3', '5*i_', '-i_/7'])}*{factor()}*{factor()}/({factor()})" for _ in range(rng.randint(1, 3)))
    return prefix + " + ".join(terms)


class Interop(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_(self, *command):
        done = subprocess.run(command, cwd=self.folder, text=True, capture_output=True, check=False)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout.strip()

    def value(self, text, *flags):
        return complex(self.run_("spinegg", "eval", "-e", text, "-n", "5", *flags).removeprefix("F = ").replace("i", "j"))

    def brackets(self):
        """The tables of both brackets at the point that `eval` takes by default."""
        return [[[self.value(shape.format(i, j)) if i != j else 0j for j in LEGS] for i in LEGS] for shape in ("<{}{}>", "[{}{}]")]

    def written(self, notation, text=TEXT):
        return self.run_("spinegg", "convert", "-e", text, "-n", "5", "--to", notation)

    def assert_value(self, value):
        self.assertAlmostEqual(complex(value) / self.value(TEXT), 1, places=9)

    def each_written(self, notation, *flags, **choices):
        """Generated expressions, each as `convert` and as `simplify` write it."""
        rng = random.Random(notation)
        for _ in range(CASES):
            text = generated(rng, **choices)
            for command in ("convert", "simplify"):
                yield text, self.run_("spinegg", command, "-e", text, "-n", "5", "--to", notation, *flags)

    def test_lips_reads_what_is_written_for_it(self):
        point = lips.Particles(5, real_momenta=True, seed=1)
        rows = (" ".join(repr(complex(part).real) for part in point[leg].four_mom) for leg in LEGS)
        (self.folder / "point").write_text("\n".join(rows))
        for notation, flags in (("unicode", []), ("ascii", ["--close"])):
            for text, written in self.each_written(notation, *flags):
                self.assertAlmostEqual(complex(point(written)) / self.value(text, "--momenta", "point"), 1, places=6, msg=written)

    def test_antares_reads_the_files_that_are_written(self):
        point = lips.Particles(6, seed=1).cluster([[1], [2], [3], [4], [5, 6]], massive_fermions=((5, "u", 1),))
        head, _, tail = re.split(r"(?<=\\begin{gathered}\n)|(?=\n\\end{gathered})", (Path(__file__).parent / "samples/result.tex").read_text())
        rng = random.Random(0)

        def letter():
            a, b, c, d = rng.sample(range(1, 5), 4)
            return rng.choice([f"⟨{a}{b}⟩[{a}{b}]", f"s_{{{a}{b}{c}}}", "s_{𝟓}", f"⟨{a}|𝟓|{a}]", f"\\tr({a}+{b}|𝟓)", f"Δ_{{{a}{b}|{c}{d}|𝟓}}"])

        def line(unit):
            spinors = ["⟨1𝟓⟩[2𝟓]s_{𝟓}", "⟨1|𝟓|𝟓][2|𝟓|𝟓⟩", "⟨𝟓|3|2]⟨1|4|𝟓]"]
            terms = "".join(f"{rng.choice(['+1', '-1', '+11/6', '-3'])}{unit}{rng.choice(spinors)}{letter()}{letter()}" for _ in range(rng.randint(1, 5)))
            return f"\\scriptscriptstyle\\frac{{{terms.lstrip('+')}}}{{{letter()}⟨34⟩²}}"

        for case in range(CASES):
            lines = [line("i" * (case % 3 == 0)) for _ in range(rng.randint(1, 3))] + ["\\scriptscriptstyle(2143𝟓,\\;\\text{False},\\;-)"] * (case % 2)
            (self.folder / "given.tex").write_text(head + " +\\\\\n".join(lines) + tail)
            self.run_("spinegg", "simplify", "given.tex", "-n", "5", "--massive", "5=m", "--effort", "0", "-o", "short.tex")
            given, short = (complex(LoadResults(self.folder / name)[0][0](point)) for name in ("given", "short"))
            self.assertAlmostEqual(short / given, 1, places=9, msg=(self.folder / "short.tex").read_text())

    def test_sympy_reads_what_is_written_for_it(self):
        za, zb = self.brackets()
        names = {"ab": lambda i, j: sympy.sympify(za[i - 1][j - 1]), "sb": lambda i, j: sympy.sympify(zb[i - 1][j - 1])}
        values = {name: 2 + at for at, name in enumerate(["E", "N", "Q", "S", "gamma", "lambda", "x", "mt"])}
        flags = [f"--set={name}={value}" for name, value in values.items()]
        for text, written in self.each_written("sympy", symbols=list(values)):
            read = sympy.sympify(written, locals=names).subs({sympy.Symbol(name): value for name, value in values.items()})
            self.assertAlmostEqual(complex(read.evalf()) / self.value(text, *flags), 1, places=6, msg=written)

    def test_no_name_of_sympys_is_taken_for_a_symbol(self):
        # `pi` is meant to be SymPy's own.
        taken = {*dir(sympy), *dir(builtins), *keyword.kwlist} - {"pi"}
        names = sorted(name for name in taken if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name))
        written = self.run_("spinegg", "convert", "--from", "form", "--to", "sympy", "-e", "*".join(names))
        self.assertEqual({symbol.name for symbol in sympy.sympify(written).free_symbols}, set(names))

    def fortran_values(self, declarations, statements, suffix):
        """Compiles statements that each assign to x, with no name but those declared."""
        def number(z):
            return f"({z.real:.17e},{z.imag:.17e})".replace("e", "d")

        lines = ["implicit none", "integer, parameter :: dp = kind(1d0), ki = dp", "complex(dp) :: x, za(5,5), zb(5,5), im, i_"]
        lines += [*declarations, "im = (0, 1)", "i_ = im"]
        for (name, table), i, j in product(zip(("za", "zb"), self.brackets()), LEGS, LEGS):
            lines.append(f"{name}({i},{j})={number(table[i - 1][j - 1])}")
        body = "".join(f"      {line}\n" for line in lines)
        body += "".join(f"{statement}\n      print *, real(x), aimag(x)\n" for statement in statements)
        (self.folder / f"a.{suffix}").write_text(body + "      end\n")
        self.run_("gfortran", "-cpp", "-ffree-line-length-none", f"a.{suffix}")
        return [complex(*map(float, line.split())) for line in self.run_("./a.out").splitlines()]

    def test_fortran_reads_what_is_written_for_mcfm(self):
        functions = ["complex(dp) :: s, s3, zab2, zba2", "integer a, b, c, d", "s(a,b) = za(a,b)*zb(b,a)"]
        functions += ["s3(a,b,c) = s(a,b) + s(b,c) + s(c,a)", "zab2(a,b,c,d) = za(a,b)*zb(b,d) + za(a,c)*zb(c,d)"]
        functions += ["zba2(a,b,c,d) = zab2(d,b,c,a)"]
        cases = list(self.each_written("mcfm", prefix="x = "))
        for (text, written), value in zip(cases, self.fortran_values(functions, ["      " + case[1] for case in cases], "f"), strict=True):
            self.assertAlmostEqual(value / self.value(text.removeprefix("x = ")), 1, places=6, msg=written)

    def test_fortran_reads_what_is_written_for_gosam(self):
        # GoSam declares each bracket in one order only.
        pairs = [(i, j) for i, j in product(LEGS, LEGS) if i < j]
        names = ["\n#define " + name for i, j in pairs for name in (f"spak{i}k{j} za({i},{j})", f"spbk{j}k{i} zb({j},{i})")]
        cases = list(self.each_written("gosam", "--open", prefix="x = "))
        for (text, written), value in zip(cases, self.fortran_values(names, [case[1] for case in cases], "f90"), strict=True):
            self.assertAlmostEqual(value / self.value(text.removeprefix("x = ")), 1, places=6, msg=written)

    def test_generated_python_agrees(self):
        names = {}
        exec(self.written("python"), names)  # noqa: S102 (running the generated code is the test)
        self.assert_value(names["amplitude"](*self.brackets()))

    def test_generated_c_agrees(self):
        tables = (",".join("{" + ",".join(f"CMPLX({z.real},{z.imag})" for z in row) + "}" for row in table) for table in self.brackets())
        main = f"double complex za[5][5] = {{{next(tables)}}}, zb[5][5] = {{{next(tables)}}}, z = amplitude(za, zb);"
        (self.folder / "a.c").write_text(self.written("c") + '\n#include <stdio.h>\nint main(void) {' + main + 'printf("%.17g %.17g", creal(z), cimag(z));}')
        self.run_("cc", "-Wall", "-Werror", "a.c", "-lm")
        self.assert_value(complex(*map(float, self.run_("./a.out").split())))

    def test_generated_fortran_agrees(self):
        lines = ["program main", "use generated", "complex(kind(1d0)) :: za(5,5), zb(5,5), z"]
        for (name, table), i, j in product(zip(("za", "zb"), self.brackets()), LEGS, LEGS):
            z = table[i - 1][j - 1]
            lines.append(f"{name}({i},{j}) = " + f"({z.real:.17e},{z.imag:.17e})".replace("e", "d"))
        lines += ["z = amplitude(za, zb)", "print *, real(z), aimag(z)", "end program"]
        (self.folder / "a.f90").write_text("\n".join(["module generated", "contains", self.written("fortran"), "end module", *lines, ""]))
        self.run_("gfortran", "-std=f2008", "a.f90")
        self.assert_value(complex(*map(float, self.run_("./a.out").split())))

    def form(self, body):
        head = "Off statistics;\nVectors k1,...,k5;\nCFunctions Spa2,Spb2,Spab,Spaa,Spbb,Spba,SpDenominator;\n"
        (self.folder / "a.frm").write_text(head + body + "\nPrint;\n.end\n")
        return self.run_("form", "-q", "a.frm")

    def test_form_reads_the_output_and_its_log_is_read_back(self):
        for text, written in self.each_written("form", "--from", "ascii"):
            self.assertAlmostEqual(self.value(self.form(f"Local F = {written};")) / self.value(text), 1, places=6, msg=written)

    def test_form_keeps_decorated_names_apart(self):
        written = self.written("form", r"\mathcal{M} - \hat{M} + M^{(1)} - M^1 + M'")
        names = ",".join(re.findall(r"\[.*?\]", written))
        self.assertEqual(self.form(f"Symbols {names};\nLocal F = {written};").count("["), 5)

    def test_form_calls_spinegg(self):
        (self.folder / "spinegg.hh").write_text(self.run_("spinegg", "form-header") + "\n")
        given = "(Spa2(k1,k2)*Spb2(k2,k3) + Spa2(k1,k4)*Spb2(k4,k3))*SpDenominator(Spa2(k1,k5))"
        printed = self.form(f"#include spinegg.hh\nLocal F = {given};\n#call SpEgg(F,-n 5)\n#call SpEggExpand")
        self.assertEqual(re.sub(r"\s", "", printed), "F=Spb2(k3,k5);")

    def call_spinegg(self, header, given, flags=""):
        """The compact form of the first expression, minus the second."""
        (self.folder / "spinegg.hh").write_text(header + "\n")
        head = "#include spinegg.hh\nIndices a,b; Symbols x,y; Functions A,B,T; CFunction f;\n"
        printed = self.form(f"{head}Local F = {given[0]};\n#call SpEgg(F{flags})\n#call SpEggExpand\n.sort\nLocal F = F - ({given[1]});")
        return re.sub(r"\s", "", printed)

    def test_spegg_keeps_the_order_of_what_does_not_commute(self):
        long, short = "(Spa2(k1,k2)*Spa2(k3,k4) + Spa2(k1,k4)*Spa2(k2,k3))", "Spa2(k1,k3)*Spa2(k2,k4)"
        released = (Path(__file__).parent / "samples/v1/spinegg.hh").read_text()
        for header, matrices in [
            (self.run_("spinegg", "form-header"), ["B*A*x", "A*B - B*A", "T(b)*T(a)*f(x)/y", "g_(1,a)*A*g_(1,b)", "f(A*B) - f(B*A)", "x + y"]),
            (released, ["A*B - B*A", "T(b)*T(a) + x*T(a)*T(a)", "f(x)^2 + y"]),
        ]:
            for factor in matrices:
                given = (f"({factor})*{long}", f"({factor})*{short}")
                self.assertEqual(self.call_spinegg(header, given, ",--from form --to form"), "F=0;", msg=factor)

    def test_spegg_is_exact_in_any_format_and_leaves_it_as_it_was(self):
        (self.folder / "spinegg.hh").write_text(self.run_("spinegg", "form-header") + "\n")
        factor = f"(f(x/7 + {'1234567890' * 6}/11)*i_/3/x^2 + 2*A*B + (1+x+y)^5)"
        long, short = "(Spa2(k1,k2)*Spa2(k3,k4) + Spa2(k1,k4)*Spa2(k2,k3))", "Spa2(k1,k3)*Spa2(k2,k4)"
        languages = ["", "normal", "C", "C3", "fortran", "fortran90", "fortran90,.0_ki", "doublefortran", "quadfortran", "maple", "mathematica", "reduce"]
        formats = [[language, *more] for language in languages for more in ([], ["float 4"], ["255"], ["39", "float 100"])]
        formats += [["pfortran"], ["vortran"], ["doublefortran", "allfloat"], ["fortran90", "73"], ["nospaces"], ["O2"], ["float"]]
        for options in formats:
            head = "#include- spinegg.hh\nSymbols x,y; Functions A,B; CFunction f;\n" + "".join(f"Format {option};" for option in options)
            tail = f"\n.sort\nLocal Difference = F - {factor}*{short};"
            called = self.form(f"{head}\nLocal F = {factor}*{long};\n#call SpEgg(F)\n#call SpEggExpand{tail}")
            self.assertEqual(called, self.form(f"{head}\nLocal F = {factor}*{short};{tail}"), msg=options)

    def test_spegg_keeps_an_expression_global_or_local(self):
        (self.folder / "spinegg.hh").write_text(self.run_("spinegg", "form-header") + "\n")
        head = "#include- spinegg.hh\nSymbols x,y;\n.global\n"
        dictionary = '#opendictionary D\n#add x: "y"\n#closedictionary\n#usedictionary D\n'
        for before in ("", "Factorize;\n", ".sort\nHide;\n", dictionary):
            calls = f"Global F = x^2 - 1; Global Z = 0; Local G = y;\n{before}#call SpEgg(F)\n#call SpEgg(Z)\n#call SpEgg(G)\n"
            printed = self.form(f"{head}{calls}#call SpEggExpand\n.store\nLocal G = F + Z + 1;")
            self.assertEqual(re.sub(r"\s", "", printed), "G=x^2;", msg=before)

    def test_the_released_recipe_for_gosam_keeps_its_value(self):
        if "SPINNEY_HH" not in os.environ:
            self.skipTest("it needs the path of spinney.hh in $SPINNEY_HH")
        shutil.copy(os.environ["SPINNEY_HH"], self.folder / "spinney.hh")
        released = Path(__file__).parent / "samples/examples/72ac2e5"
        program = (released / "gosam.frm").read_text()
        (self.folder / "with.frm").write_text(program)
        (self.folder / "without.frm").write_text(re.sub("#call SpEgg.*", "", program))
        for header in (self.run_("spinegg", "form-header") + "\n", (released / "spinegg.hh").read_text()):
            (self.folder / "spinegg.hh").write_text(header)
            compact, given = (self.run_("form", "-q", name) for name in ("with.frm", "without.frm"))
            self.run_("spinegg", "equal", "--massless=k1,k2,k3,k4", "--vectors=Q", "--conserve=k1+k2=k3+k4", "--", compact, given)

    def test_the_gnu_parallel_recipe_gives_what_one_run_gives(self):
        manual = (Path(__file__).parent.parent / "docs/batch.md").read_text()
        recipe = manual.split("### GNU parallel")[1].split("```")[1].removeprefix("sh\n")
        (self.folder / "cases.jsonl").write_text(self.run_("spinegg", "scramble", "--count", "21") + "\n")
        self.run_("bash", "-ec", recipe)
        merged, whole = (self.folder / "answers.jsonl").read_text(), self.run_("spinegg", "batch", "cases.jsonl")
        merged, whole = ([(answer["id"], answer["output"]) for answer in map(json.loads, text.splitlines())] for text in (merged, whole))
        self.assertEqual((len(merged), merged), (21, whole))


if __name__ == "__main__":
    unittest.main()
