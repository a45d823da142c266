"""Compiles and runs what `spinegg code` writes, in each language. Needs cc, c++, gfortran and NumPy.

    python3 tests/kernels.py
"""

import ctypes
import json
import math
import platform
import runpy
import shutil
import subprocess
import tempfile
import unittest
from decimal import Decimal, getcontext
from pathlib import Path

import numpy

RECORDS = [json.loads(line) for line in (Path(__file__).parent / "samples/madgraph.jsonl").read_text().splitlines()]
LANGUAGES = ["c", "cpp", "fortran", "numpy"]
FAST = ["-O3", "-ffast-math", "-march=native"]
FOLDER = tempfile.TemporaryDirectory()

# These give the other compiled languages the interface of C.
CPP = """
extern "C" void entry(std::size_t count, const double *momenta, const double *parameters, double *results)
{
    f(count, momenta, parameters, results);
}
template void f<long double>(std::size_t, const long double *, const long double *, long double *);
"""
FORTRAN = """
subroutine entry(count, momenta, parameters, results) bind(c)
  use f_module
  integer(8), value :: count
  real(8) :: momenta(*), results(*)
  real(8), optional :: parameters(*)
  if (present(parameters)) then
    call f(int(count), momenta, results, parameters)
  else
    call f(int(count), momenta, results)
  end if
end subroutine
"""
BUILDS = {
    "c": ("f.c", "", ["cc", "-std=c11", "-Wall", "-Wextra", "-pedantic", "-Werror"]),
    "cpp": ("f.cpp", CPP, ["c++", "-std=c++11", "-Wall", "-Wextra", "-Werror"]),
    "fortran": ("f.f90", FORTRAN, ["gfortran", "-std=f2018"]),
}


def run(*command, cwd=None):
    done = subprocess.run(command, check=False, cwd=cwd, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, f"{command}: {done.stderr[:2000]}"
    return done.stdout


def address(array):
    return None if array is None else array.ctypes.data_as(ctypes.c_void_p)


class Code:
    def __init__(self, language, arguments, width=1, flags=("-O1",)):
        self.language, self.width, folder = language, width, Path(tempfile.mkdtemp(dir=FOLDER.name))
        source = run("spinegg", "code", "--to", language, "--name", "f", *arguments)
        if language == "numpy":
            (folder / "f.py").write_text(source)
            self.function = runpy.run_path(str(folder / "f.py"))["f"]
            return
        name, entry, compiler = BUILDS[language]
        (folder / name).write_text(source + entry)
        # Linked without -ffast-math, which would change the rounding of this whole process.
        run(*compiler, *flags, "-fPIC", "-c", name, cwd=folder)
        run(compiler[0], "-shared", "f.o", "-o", "f.so", "-lm", cwd=folder)
        self.library = ctypes.CDLL(str(folder / "f.so"))

    def call(self, name, points, parameters, *more):
        points, results = numpy.array(points, dtype=float), numpy.zeros((len(points), self.width))
        parameters = None if parameters is None else numpy.array(parameters, dtype=float)
        self.library[name](ctypes.c_size_t(len(points)), *map(address, [points, parameters, results, *more]))
        return results if self.width == 1 else results.view(complex)

    def __call__(self, points, parameters=None):
        if self.language == "numpy":
            return self.function(points, parameters).reshape(len(points), -1)
        return self.call("f" if self.language == "c" else "entry", points, parameters)

    def checked(self, points):
        errors = numpy.zeros(len(points))
        return self.call("f_checked", points, None, errors), errors


def record(process):
    return next(record for record in RECORDS if record["args"][0] == process)


def outgoing(point):
    return [[-part if leg < 2 else part for part in row] for leg, row in enumerate(point)]


def evaluated(arguments, point):
    path = Path(FOLDER.name, "point")
    path.write_text("\n".join(" ".join(map(repr, row)) for row in point))
    return [complex(line.split()[-1]) for line in run("spinegg", "eval", *arguments, "--momenta", path).splitlines()]


def near_spurious_pole(distance):
    """Six outgoing gluons with <5|3+4|2] near zero, which takes one plane for 5, 2 and 3+4, and then one more condition."""
    getcontext().prec = 60

    def dot(p, q):
        return p[0] * q[0] - sum(a * b for a, b in zip(p[1:], q[1:], strict=True))

    def light(*space):
        space = [Decimal(part) for part in space]
        return numpy.array([sum(part * part for part in space).sqrt(), *space])

    def split(total, direction):
        first = direction * dot(total, total) / (2 * dot(total, direction))
        return first, total - first

    k2, k5 = -light(3, 1, 7), light(1, 2, -1)
    # <5|P|2] is zero for any P that is a combination of k2 and k5.
    middle = -k2 * Decimal("0.3") + k5 * Decimal("0.7") + numpy.array([0, Decimal(distance), 0, 0])
    k3, k4 = split(middle, light(2, -3, 1))
    k1, k6 = split(-k2 - k5 - middle, light(-1, -1, 4))
    return [[float(part) for part in momentum] for momentum in [k1, k2, k3, k4, k5, k6]]


class Processes(unittest.TestCase):
    def test_each_language_gives_madgraphs_values(self):
        for process in ["e+ e- > w+ w-", "g g > t t~", "g g > g g g", "u d~ > e+ ve a"]:
            case = record(process)
            for language in LANGUAGES:
                with self.subTest(process=process, language=language):
                    values = Code(language, ["--process", *case["args"]])([case["point"]] * 11)
                    numpy.testing.assert_allclose(values, numpy.full((11, 1), case["value"]), rtol=1e-9)

    def test_a_loop_over_identical_legs_gives_the_recursions_value(self):
        beams_first = sorted(near_spurious_pole("0.5"), key=lambda row: row[0])
        point = outgoing(beams_first)
        path = Path(FOLDER.name, "gluons")
        path.write_text("\n".join(" ".join(map(repr, row)) for row in point))
        expected = float(run("spinegg", "amplitude", "g g > g g g g", "--momenta", path))
        code = Code("c", ["--process", "g g > g g g g", "--effort", "0"], flags=["-O0"])
        numpy.testing.assert_allclose(code([point]), [[expected]], rtol=1e-9)

    def test_parameters_are_arguments(self):
        point = [[5, 0, 0, 5], [5, 0, 0, -5], [5, 3, 0, 4], [5, -3, 0, -4]]
        for language in LANGUAGES:
            with self.subTest(language=language):
                values = Code(language, ["--process", "e+ e- > a a"])([point], [2.0])
                numpy.testing.assert_allclose(values, [[2**4 * (9 + 1 / 9)]], rtol=1e-12)

    @unittest.skipUnless(platform.machine() == "x86_64", "it reads x86 assembly")
    def test_compilers_use_vector_instructions(self):
        path = Path(FOLDER.name, "vectors.c")
        run("spinegg", "code", "--process", "g g > g g g", "-o", path)
        for compiler in filter(shutil.which, ["gcc", "clang"]):
            assembly = run(compiler, "-O3", "-ffast-math", "-march=haswell", "-S", "-o", "-", path)
            parts = assembly[assembly.index("part1") :]
            packed = sum(line.split()[0].endswith("pd") and "ymm" in line for line in parts.splitlines() if "vfm" in line or "vmul" in line)
            self.assertGreater(packed, 200, compiler)
            self.assertIn("vsqrtpd", assembly, compiler)


class Expressions(unittest.TestCase):
    def test_spinors_are_those_of_eval(self):
        """The beams lie along +z and -z, and have negative energies."""
        cases = [
            ("g g > g g g", ["-n", "5", "-e", "a = <12>^3/(<23><34><45><51>); b = [12]<2|3+4|1] + x*[13]<4|5|2]; c = tr5(1,2,3,4);"], 3),
            ("g g > t t~", ["-n", "4", "--massive", "3=m,4=m", "-e", "a = <1𝟑>[2𝟒]*x/m; b = <𝟑|1|𝟒]/<1|𝟑|2];"], 2),
            ("g g > t t~", ["-n", "4", "--massive", "1=m,2=m", "-e", "a = <3𝟏>[4𝟐]*x*m;"], 1),
        ]
        for process, arguments, count in cases:
            point = outgoing(record(process)["point"][:: -1 if "1=m,2=m" in arguments else 1])
            arguments = [*arguments, "--set", "x=1.5", *(["--set", "m=173"] if "--massive" in arguments else [])]
            for language in LANGUAGES:
                with self.subTest(arguments=arguments, language=language):
                    numpy.testing.assert_allclose(Code(language, arguments, 2 * count)([point])[0], evaluated(arguments, point), rtol=1e-9)

    def test_functions_have_their_principal_values(self):
        point = outgoing(record("g g > g g g")["point"])
        s12, s13, chain = evaluated(["-n", "5", "-e", "a = s_12; b = s_13; c = <3|1|4];"], point)
        s12, s13 = complex(s12.real), complex(s13.real)
        text = "a = log(y*s_13/s_12)^2 + pi^2; b = sqrt(z*s_13) + sqrt(2)*sqrt(s_12); c = log(<3|1|4]) + sqrt(<3|1|4]) + sqrt(-<3|1|4]);"
        log, sqrt = numpy.log, numpy.sqrt
        expected = [log(complex((s13 / s12).real)) ** 2 + math.pi**2, sqrt(s13) + sqrt(2 * s12), log(chain) + sqrt(chain) + sqrt(-chain)]
        for language in LANGUAGES:
            with self.subTest(language=language):
                numpy.testing.assert_allclose(Code(language, ["-n", "5", "-e", text, "--set", "y=1,z=1"], 6)([point])[0], expected, rtol=1e-10)


class Digits(unittest.TestCase):
    SPLIT = "(<1|2+3|4]^3/([23][34]<56><61>*s_234) + <3|4+5|6]^3/([61][12]<34><45>*s_345))/<5|3+4|2]"

    def test_a_spurious_pole_leaves_eight_digits(self):
        # The amplitude is smooth there, so its values a little way off on both sides give the right one.
        far = [near_spurious_pole(distance) for distance in ["2e-3", "-2e-3", "1e-3", "-1e-3"]]
        outer, inner = numpy.reshape([evaluated(["-n", "6", "-e", self.SPLIT], point)[0] for point in far], (2, 2)).mean(axis=1)
        expected, point = (4 * inner - outer) / 3, near_spurious_pole("1e-12")
        for flags in [["-O0"], FAST]:
            with self.subTest(flags=flags):
                code = Code("c", ["-n", "6", "-e", self.SPLIT], 2, flags)
                values, errors = code.checked([far[0], point] * 40)
                self.assertGreater(abs(code([point])[0, 0] / expected - 1), 1e-6)
                numpy.testing.assert_allclose(values[1::2, 0], expected, rtol=1e-8)
                self.assertTrue(0 < errors.min() and errors.max() < 1e-8, errors[:2])

    def test_functions_keep_their_digits_too(self):
        point = outgoing(record("g g > g g g")["point"])
        text = "a = (log(1 + x*<12>/<13>) - x*<12>/<13>)/x^2; b = (log(-1 - x) - i*pi)/x; c = (sqrt(1 + x) - 1)/x;"
        ratio = evaluated(["-n", "5", "-e", "<12>/<13>"], point)[0]
        values, _ = Code("c", ["-n", "5", "-e", text, "--set", "x=1e-10"], 6, FAST).checked([point])
        numpy.testing.assert_allclose(values[0], [-(ratio**2) / 2, 1, 0.5], rtol=1e-8)

    def test_a_pole_has_no_digits(self):
        point = [[-5, 0, 0, -5], [-5, 0, 0, 5], [5, 0, 0, 5], [5, 0, 0, -5]]
        self.assertEqual(Code("c", ["-n", "4", "-e", "1/<13>"], 2, FAST).checked([point])[1][0], 1)


if __name__ == "__main__":
    unittest.main()
