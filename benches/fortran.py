"""Runs the routines of MCFM before and after `spinegg optimize`: the same values, and how much faster?

    spinegg optimize MCFM/src -o faster -I MCFM/src/Inc --assume-massless
    python3 benches/fortran.py MCFM/src faster

From each changed file it takes the first routine whose arguments are labels, za, zb and complex results, if that
links by itself and gives finite values. Masses and couplings in common blocks are zero. Needs gfortran.
"""

import argparse
import math
import re
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

FLAGS = ["-O2", "-cpp", "-w", "-ffixed-line-length-none", "-fopenmp", "-finit-local-zero", "-ffunction-sections", "-Wl,--gc-sections"]
HEADER = re.compile(r"^ {6,}(function|subroutine) +(\w+)\(((?:[ijkp]\d,){4,})za,zb((?:,\w+)*)\)", re.IGNORECASE | re.MULTILINE)
DRIVER = """program driver
  implicit none
  complex(8) :: za(14,14), zb(14,14), ca(14,14), cb(14,14), a(2,14), out(400,{results})
  real(8) :: s(14,14), u(2,2,14), started, now
  integer :: i, j, calls
  {declaration}
  common /zprods/ ca, cb
  common /sprods/ s
!$omp threadprivate(/zprods/, /sprods/)
  call random_init(.true., .true.)
  call random_number(u)
  a = cmplx(u(1,:,:) - 0.5d0, u(2,:,:) - 0.5d0, 8)
  do concurrent (i = 1:14, j = 1:14)
    za(i,j) = a(1,i)*a(2,j) - a(2,i)*a(1,j)
  end do
  zb = -conjg(za)
  s = real(za*transpose(zb))
  ca = za
  cb = zb
  out = 0
  {call}
  print '(2es26.16e3)', out
  call cpu_time(started)
  do calls = 1, 100000
    do i = 1, 200
      {call}
    end do
    call cpu_time(now)
    if (now - started > 0.01d0) exit
  end do
  print '(2es26.16e3)', (now - started)/calls, 0d0
end program
"""
ROUNDS = 7


def driver(source: str) -> tuple[str, str] | None:
    """The name of the first routine that can be called, and a program that calls it."""
    found = HEADER.search(source)
    if not found:
        return None
    kind, name, labels, others = found.groups()
    is_function = kind.lower() == "function"
    routine = re.split(r"(?m)^ +end *$", source[found.end() :].lower())[0]
    declared = re.findall(r"\w+", " ".join(re.findall(r"(?m)^ +complex.*(?:\n {5}\S.*)*", routine)))
    if not all(own in declared for own in [*others.lower().split(",")[1:], *[name.lower()] * is_function]):
        return None
    results = [f"out(1,{at + 2})" for at in range(others.count(","))]
    arguments = ", ".join([*(str(at + 1) for at in range(labels.count(","))), "za", "zb", *results])
    return name, DRIVER.format(
        results=len(results) + 1,
        declaration=f"complex(8), external :: {name}" if is_function else "",
        call=f"{'out(1,1) =' if is_function else 'call'} {name}({arguments})",
    )


def run(program: Path) -> tuple[list[complex], float]:
    lines = subprocess.run([program], check=True, capture_output=True, text=True, timeout=20).stdout.splitlines()
    *values, seconds = [complex(*map(float, line.split())) for line in lines]
    return values, seconds.real


def compare(paths: list[Path], program: str, include: Path) -> tuple[float, float] | None:
    """The largest relative difference, and how many times as fast the second file is."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "driver.f90").write_text(program)

        def build(at: int) -> Path:
            command = ["gfortran", *FLAGS, "-ffree-line-length-none", f"-I{include}", "driver.f90", str(paths[at]), "-o", str(at)]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            return folder / str(at)

        try:
            old = build(0)
            before = run(old)[0]
        except (subprocess.SubprocessError, ValueError):
            return None
        if not any(before) or not all(math.isfinite(abs(value)) for value in before):
            return None
        new = build(1)
        rounds = [(run(old), run(new)) for _ in range(ROUNDS)]
    scale = max(map(abs, before))
    difference = max(abs(a - b) for a, b in zip(before, rounds[0][1][0], strict=True)) / scale
    return difference, min(own[0][1] for own in rounds) / min(own[1][1] for own in rounds)


def measurements(source: Path, faster: Path, every: int) -> Iterator[tuple[float, float]]:
    for new in sorted(faster.rglob("*.f"))[::every]:
        old = source / new.relative_to(faster)
        found = driver(old.read_text(errors="replace"))
        if found and old.read_bytes() != new.read_bytes() and (result := compare([old, new], found[1], source / "Inc")):
            print(f"{new.relative_to(faster)} {found[0]}: differs by {result[0]:.0e}, {result[1]:.2f} times as fast", flush=True)
            yield result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("source", type=Path)
    parser.add_argument("faster", type=Path)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth file")
    options = parser.parse_args()
    differences, ratios = zip(*measurements(options.source.resolve(), options.faster.resolve(), options.every), strict=True)
    print(f"{len(ratios)} routines differ by at most {max(differences):.0e}")
    print(f"They are {statistics.geometric_mean(ratios):.2f} times as fast in the mean, from {min(ratios):.2f} to {max(ratios):.2f}")


if __name__ == "__main__":
    main()
