"""Compiles Fortran before and after `spinegg optimize`, and compares what it prints. Needs gfortran.

    python3 tests/compiled.py [--count N]

It takes the samples in tests/samples/fortran, N generated routines of plain arithmetic, and programs made of the cases in
tests/samples/fortran/constructs: each case alone, and 2N routines that mix several with random arithmetic.
"""

import argparse
import random
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

SAMPLES = Path(__file__).resolve().parent / "samples/fortran"
CONSTRUCTS = SAMPLES / "constructs"
HEAD = """subroutine sample(j1, j2, j3, j4, j5, j6, za, zb, s, out)
  implicit none
  integer :: j1, j2, j3, j4, j5, j6, k, n
  complex(8) :: za(6,6), zb(6,6), out(12), x, zab2, counted
  real(8) :: s(6,6), r, total
  common /count/ total
  zab2(j1,j2,j3,j4) = za(j1,j2)*zb(j2,j4) + za(j1,j3)*zb(j3,j4)
  x = 1; r = 2; k = j1; n = 3; total = 1
"""
TAIL = """end subroutine
complex(8) function counted(r)
  real(8) :: r, total
  common /count/ total
  total = total + 1
  r = r + 1
  counted = cmplx(r, total, 8)
end function
"""
MODULE = """module tables
complex(8) :: za(7,7), zb(7,7)
real(8) :: s(7,7)
end module
"""
MAIN = """program main
{calls}
contains
subroutine try(routine)
use tables
external routine
complex(8) :: angles(7,7), squares(7,7), a(7,7), b(7,7), out(12)
real(8) :: invariants(7,7), c(7,7)
common /brackets/ a, b, c
integer :: j(6)
call fill(za, zb, s)
call fill(a, b, c)
call fill(angles, squares, invariants)
j = [5, 3, 6, 1, 4, 2]
out = 0
call routine(j(1), j(2), j(3), j(4), j(5), j(6), angles, squares, invariants, out)
print '(2es26.16e3)', out
end subroutine
end program
"""
ROUTINES_PER_PROGRAM = 40


def bracket(rng):
    legs = [f"j{leg}" for leg in rng.sample(range(1, 7), 4)]
    return rng.choice(["za({},{})", "zb({},{})", "s({},{})", "zab2({},{},{},{})"]).format(*legs)


def expression(rng, depth):
    def factor():
        if depth and rng.random() < 0.25:
            return rng.choice(["({})", "conjg(x + {})", "dble({})", "({})**2"]).format(expression(rng, depth - 1))
        return bracket(rng) if rng.random() < 0.6 else rng.choice(["x", "r", "n", "total", "za(k,j2)", "2", "0.3", "1.5d0", "(0d0,1d0)"])

    def term():
        divisors = [rng.choice([bracket(rng), "n", "2"]) for _ in range(rng.randrange(3))]
        return "/".join(["*".join(factor() for _ in range(rng.randint(1, 3))), *divisors])

    return "".join(rng.choice("+-") + term() for _ in range(rng.randint(1, 3)))


def routine(rng):
    others = ["k = j2", "k = j3", "n = n + 1", "x = counted(r)/za(j1,j2)/za(j3,j4)", "if (j1 > 2) x = x + 1", "x = {}", "r = {}"]
    lines = []
    for at in range(1, 13):
        lines += [rng.choice(others).format(expression(rng, 0)), f"out({at}) = {expression(rng, 2)}"]
    return HEAD + "".join(f"  {line}\n" for line in lines) + TAIL


def cases(name):
    """The cases of a file by their titles, each with the lines of each place."""
    found = {}
    for block in (CONSTRUCTS / name).read_text().split("\n== ")[1:]:
        title, *lines = block.strip("\n").splitlines()
        found[title] = defaultdict(list)
        for place, text in (line.split(": ", 1) for line in lines):
            found[title][place].append(text)
    return found


def place_of_tables(chosen):
    """Where all these cases can have their tables. It is empty if they cannot be combined."""
    places = {"arguments", "common", "module"}
    for case in chosen:
        places &= set(case["tables"] or places)
    return sorted(places)


def construct_routine(chosen, number, rng, is_mixed):
    parts = defaultdict(list)
    for place, lines in cases("tables.txt")[rng.choice(place_of_tables(chosen))].items():
        parts[place] += lines
    for at, case in enumerate(chosen):
        for place in case.keys() - {"tables"}:
            parts[place] += [line.replace("@", f"{number}{at}") for line in case[place]]
        if is_mixed:
            parts["act"].append(f"out({8 + at}) = {expression(rng, 1)}")
    if is_mixed:
        parts["declare"].insert(0, "complex(8) :: zab2\nreal(8) :: total = 1.5d0")
        parts["define"].append("zab2(j1,j2,j3,j4) = za(j1,j2)*zb(j2,j4) + za(j1,j3)*zb(j3,j4)")
        parts["prepare"].append("k = j1")
        parts["more"].append(f"out(12) = {expression(rng, 1)}")
    parts["probe"] = [" + ".join(parts["probe"] or ["r*x"])]
    text = re.sub(r"\{(\w+)\}", lambda place: "\n".join(parts[place[1]]), (CONSTRUCTS / "routine.txt").read_text())
    return text.replace("case$", f"case{number}")


def laid_out(text):
    """The lines in columns that suit both source forms. A label keeps its first five."""
    def line(text):
        if label := re.match(r"\|(\d+) (.*)", text):
            return f"{label[1]:6}{label[2]}"
        return text[1:] if text.startswith("|") else f"      {text}"

    return "".join(line(each) + "\n" for each in text.splitlines() if each)


def construct_programs(count):
    """Each program, with the titles of the cases in each of its routines."""
    rng, catalogue = random.Random(0), cases("cases.txt")
    choices = [[title] for title in catalogue]
    sociable = [title for title, case in catalogue.items() if not case["alone"]]
    while len(choices) < len(catalogue) + count:
        titles = rng.sample(sociable, 3)
        # A routine that stays tests little, so few of the mixed ones may.
        stays = any(catalogue[title]["stays"] for title in titles)
        if place_of_tables([catalogue[title] for title in titles]) and (not stays or rng.random() < 0.1):
            choices.append(titles)
    for start in range(0, len(choices), ROUTINES_PER_PROGRAM):
        some = choices[start:start + ROUTINES_PER_PROGRAM]
        routines = [construct_routine([catalogue[title] for title in titles], at, rng, len(titles) > 1) for at, titles in enumerate(some)]
        names = [f"case{at}" for at in range(len(some))]
        calls = [f"external {name}" for name in names] + [f"call try({name})" for name in names]
        yield laid_out(MODULE + "".join(routines) + MAIN.format(calls="\n".join(calls))), some


def values(source, folder, build):
    flags = ["-w", "-ffree-line-length-none", "-ffixed-line-length-none", "-finit-real=snan", f"-I{SAMPLES}"]
    built = subprocess.run(["gfortran", *flags, source, *build, "-o", "run"], cwd=folder, check=False, capture_output=True, text=True)
    if built.returncode:
        sys.exit(f"{source.name} does not compile\n{built.stderr}")
    lines = subprocess.run([folder / "run"], check=True, capture_output=True, text=True).stdout.splitlines()
    return [complex(*map(float, line.split())) for line in lines if line.strip()]


def check(folder, suffix, text, flags, build, titles=()):
    folder.mkdir()
    source, new = folder / f"old{suffix}", folder / f"new{suffix}"
    source.write_text(text)
    subprocess.run(["spinegg", "optimize", "-q", source, "-o", new, "-I", SAMPLES, *flags], check=True)
    assert new.read_bytes() != source.read_bytes(), "nothing was improved"
    pairs = enumerate(zip(values(source, folder, build), values(new, folder, build), strict=True))
    faults = [
        f"out({at % 12 + 1}) was {before} and is {after} {titles[at // 12] if titles else ''}"
        for at, (before, after) in pairs
        if not abs(before - after) <= 1e-9 * abs(before) + 1e-11
    ]
    if faults:
        sys.exit("\n".join([source.read_text(), new.read_text(), *faults]))


def compiled(source, folder):
    subprocess.run(["gfortran", "-c", "-x", "f95", "-ffree-form", source, "-o", f"{source.stem}.o"], cwd=folder, check=True)
    return folder / f"{source.stem}.o"


def comparisons(count, folder):
    """The arguments of each `check` after its folder."""
    driven, support = ["-O1", "-fcheck=bounds", compiled(SAMPLES / "driver.f90", folder)], compiled(CONSTRUCTS / "support.txt", folder)
    flags = ["--effort", "0", "--assume-massless", "--conserve", "j1+j2+j3+j4+j5+j6", "--fixed-line-length", "none"]
    for program, titles in construct_programs(2 * count):
        yield ".F", program, flags, [support], titles
        yield ".F90", program, flags, [support, "-fopenmp", "-DOTHER"], titles
    for flags in ([], ["--assume-massless"]):
        for sample in (SAMPLES / name for name in ("amplitude.f", "effects.f90", "implicit.f")):
            yield sample.suffix, sample.read_text(), flags, driven
    for seed in range(count):
        yield ".f90", routine(random.Random(seed)), ["--effort", "0", *["--assume-massless"] * (seed % 2)], driven


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20)
    count = parser.parse_args().count
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(2) as pool:
        folder = Path(name)
        checks = [pool.submit(check, folder / str(at), *arguments) for at, arguments in enumerate(comparisons(count, folder))]
        for started in checks:
            started.result()
    print(f"the samples, {count} generated routines and the constructs print the same before and after")


if __name__ == "__main__":
    main()
