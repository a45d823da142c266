"""The `spinegg` on the PATH against the tools that read its output.

Needs lips, SymPy, form, cc, gfortran and GNU parallel; `.ci/run` installs them.
"""

import json
import re
import subprocess
import tempfile
import unittest
from itertools import product
from pathlib import Path

import lips
import sympy

TEXT = "3/7*<12>^2[23]<1|2+4|3]/(<45>s_134) - i_*<13>[35]^2/(s_12 - 2*s_45)^2 + [14]"
LEGS = range(1, 6)


class Interop(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_(self, *command):
        done = subprocess.run(command, cwd=self.folder, text=True, capture_output=True)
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

    def test_lips_agrees(self):
        # The spinors' phases differ, and they drop out of an expression with no weights.
        text = "3/7*<12>[23]<3|2+4|1]/s_134 - <13>[35]<54>[41]/(s_12 - 2*s_45)^2"
        point = lips.Particles(5, real_momenta=True, seed=1)
        rows = (" ".join(repr(complex(part).real) for part in point[leg].four_mom) for leg in LEGS)
        (self.folder / "point").write_text("\n".join(rows))
        for notation in ("unicode", "ascii"):
            self.assertAlmostEqual(complex(point(self.written(notation, text))) / self.value(text, "--momenta", "point"), 1, places=8)

    def test_sympy_agrees(self):
        za, zb = self.brackets()
        names = {"ab": lambda i, j: sympy.sympify(za[i - 1][j - 1]), "sb": lambda i, j: sympy.sympify(zb[i - 1][j - 1])}
        self.assert_value(sympy.sympify(self.written("sympy"), locals=names).evalf())

    def test_generated_python_agrees(self):
        names = {}
        exec(self.written("python"), names)
        self.assert_value(names["amplitude"](*self.brackets()))

    def test_generated_c_agrees(self):
        tables = (",".join("{" + ",".join(f"CMPLX({z.real},{z.imag})" for z in row) + "}" for row in table) for table in self.brackets())
        main = "double complex za[5][5] = {%s}, zb[5][5] = {%s}, z = amplitude(za, zb);" % tuple(tables)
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
        self.assert_value(self.value(self.form(f"Local F = {self.written('form')};")))

    def test_form_calls_spinegg(self):
        (self.folder / "spinegg.hh").write_text(self.run_("spinegg", "form-header") + "\n")
        given = "(Spa2(k1,k2)*Spb2(k2,k3) + Spa2(k1,k4)*Spb2(k4,k3))*SpDenominator(Spa2(k1,k5))"
        printed = self.form(f"#include spinegg.hh\nLocal F = {given};\n#call SpEgg(F,-n 5)\n#call SpEggExpand")
        self.assertEqual(re.sub(r"\s", "", printed), "F=Spb2(k3,k5);")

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
