"""Time fk5transition beside pyerfa and built-in Astropy, and print ratios and peak memory.

Run ``python benchmarks/run.py``, or name some of the parts: arrays, frames, scaling,
files, import. With ``--quick`` the sizes are a hundredth, which only shows that it runs.
"""

import os

for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"  # before NumPy is imported

import argparse
import platform
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import astropy
import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Table

import fk5transition as f

Call = Callable[[], object]


def stars(count: int) -> list[Any]:
    """Return the six arguments of fk425 for stars all over the sky, and an epoch for each."""
    rng = np.random.default_rng(1984)
    return [
        rng.uniform(0, 2 * np.pi, count),
        np.arcsin(rng.uniform(-1, 1, count)),
        *rng.normal(0, 2e-7, (2, count)),
        rng.uniform(0.001, 0.1, count),
        rng.normal(0, 30, count),
        rng.uniform(1900, 2000, count),
    ]


def race(name: str, ours: Call, peer: Call, target: float, number: int = 1) -> None:
    """Time two calls by turns, so that both meet the same load, and compare their best."""
    rounds = [
        [timeit.timeit(call, number=number) / number for call in (ours, peer)] for _ in range(9)
    ]
    report(name, *np.min(rounds, axis=0), target)


def report(name: str, ours: float, peer: float, target: float) -> None:
    """Print one row of times."""
    verdict = "met" if peer / ours >= target else "MISSED"
    times = f"{ours * 1e3:10.4g} ms {peer * 1e3:10.4g} ms"
    print(f"{name:46} {times} {peer / ours:7.2f}x   target {target:g}x {verdict}", flush=True)


def array_cases(count: int) -> dict[str, tuple[Call, Call, float]]:
    """Return each array function's call, its peer and its target."""
    *six, epochs = stars(count)

    def case(name: str, arguments: list[Any], target: float, **options: Any) -> Any:
        ours, peer = getattr(f, name), getattr(erfa, name)
        return partial(ours, *arguments, **options), partial(peer, *arguments), target

    return {
        "fk425": case("fk425", six, 3),
        "fk524": case("fk524", six, 3),
        "fk45z, one epoch": case("fk45z", [*six[:2], 1979.9], 5),
        "fk54z, one epoch": case("fk54z", [*six[:2], 1979.9], 5),
        "fk45z, an epoch each": case("fk45z", [*six[:2], epochs], 3),
        "fk45z, a transition each": case(
            "fk45z", [*six[:2], epochs], 1, transition_epoch="obstime"
        ),
    }


def arrays(million: int) -> None:
    """Time the array functions against ERFA's."""
    for name, (ours, peer, target) in array_cases(million).items():
        race(f"{name}, {million:,} stars", ours, peer, target)
    one = [float(column[0]) for column in stars(1)[:6]]
    race("fk425, one star", partial(f.fk425, *one), partial(erfa.fk425, *one), 1 / 25, 1000)


def frames(million: int) -> None:
    """Time SkyCoord.transform_to against built-in FK4."""
    for count, number in ((million, 1), (1, 30)):
        ra, dec, pm_ra, pm_dec, parallax, rv, _ = (c if count > 1 else c[0] for c in stars(count))
        position = {"ra": np.degrees(ra) * u.deg, "dec": np.degrees(dec) * u.deg}
        rest = {
            "pm_ra_cosdec": pm_ra * 2e8 * u.mas / u.yr,
            "pm_dec": pm_dec * 2e8 * u.mas / u.yr,
            "distance": u.pc / parallax,
            "radial_velocity": rv * u.km / u.s,
        }
        for name, parts, read, target in (
            ("six quantities", position | rest, "pm_dec", 4),
            ("position only", position, "dec", 4 if count > 1 else 2),
        ):
            coords = (SkyCoord(**parts, frame=frame) for frame in ("fk4newcomb1984", "fk4"))
            ours, peer = (partial(_to_fk5, coord, read) for coord in coords)
            race(f"SkyCoord, {name}, {count:,}", ours, peer, target, number)


def _to_fk5(coord: SkyCoord, read: str) -> object:
    return getattr(coord.transform_to("fk5"), read)


def scaling(million: int) -> None:
    """Show the time for each star over two decades, and the memory at the largest size."""
    sizes = [million // 10, million, 10 * million]
    cases = [array_cases(size) for size in sizes]
    print(f"ns per star at {sizes} stars, and peak memory over the output (target 1.3):")
    for name in cases[0]:
        times = [min(timeit.repeat(c[name][0], number=1, repeat=3)) for c in cases]
        tracemalloc.start()
        output: Any = cases[-1][name][0]()
        ratio = tracemalloc.get_traced_memory()[1] / sum(column.nbytes for column in output)
        tracemalloc.stop()
        each = " ".join(f"{t / size * 1e9:6.1f}" for t, size in zip(times, sizes, strict=True))
        print(f"  {name:28} {each}   {ratio:.3f}", flush=True)


def files(million: int) -> None:
    """Time the whole command against Astropy's Table and SkyCoord, and show its memory."""
    with tempfile.TemporaryDirectory() as name:
        folder, results = Path(name), {}
        for rows in (million // 10, million, 10 * million):
            _write_catalogue(folder / f"{rows}.csv", rows)
            results[rows, "csv"] = _convert(folder / f"{rows}.csv", folder / "out.csv")
        for kind in ("ecsv", "fits", "vot"):
            made = folder / f"made.{kind}"
            results[million, kind] = _convert(folder / f"{million}.csv", made)
            results[million, f"csv, from {kind}"] = _convert(
                made, folder / "out.csv", "--suffix", "_2"
            )

        start = time.perf_counter()
        table = Table.read(folder / f"{million // 10}.csv")
        result = SkyCoord(table["ra"], table["dec"], unit=("hourangle", "deg"), frame="fk4").fk5
        table["ra_j2000"], table["dec_j2000"] = result.ra.deg, result.dec.deg
        table.write(folder / "peer.csv")
        peer = (time.perf_counter() - start) / (million // 10)
    report("convert, CSV to CSV, per row", results[million, "csv"][0] / million, peer, 15)
    for (rows, kind), (seconds, megabytes) in results.items():
        print(f"  {rows:>10,} rows to {kind:16} {seconds:6.1f} s {megabytes:6.0f} MB")


def _write_catalogue(path: Path, rows: int) -> None:
    rng = np.random.default_rng(1950)
    count = min(rows, 100_000)
    fields = rng.uniform(0, [24, 60, 59.9, 90, 60, 59.9, 2], (count, 7)).tolist()
    block = "".join(
        f"S{k:06},{int(h):02} {int(m):02} {s:06.3f},{'+-'[int(sign)]}{int(d):02} {int(a):02} "
        f"{b:05.2f}\n"
        for k, (h, m, s, d, a, b, sign) in enumerate(fields)
    )
    with path.open("w") as file:
        file.writelines(["name,ra,dec\n", *[block] * (rows // count)])


# A child's peak memory starts from its parent's, so a small process stands in between.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def _convert(source: Path, output: Path, *flags: str) -> tuple[float, float]:
    """Return the command's seconds, start-up included, and its peak memory in MB."""
    command = [
        sys.executable,
        "-m",
        "fk5transition",
        "convert",
        source,
        "-o",
        output,
        "--overwrite",
    ]
    seconds, peak = subprocess.check_output(
        [sys.executable, "-c", _MEASURE, *command, *flags]
    ).split()
    return float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6


def import_time(million: int) -> None:
    """Show what the import adds to that of astropy.coordinates."""
    script = (
        "import astropy.coordinates, time; start = time.perf_counter(); "
        "import fk5transition; print(time.perf_counter() - start)"
    )
    times = [float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(5)]
    print(f"import adds {statistics.median(times) * 1e3:.0f} ms (target under 50)")


PARTS = {
    "arrays": arrays,
    "frames": frames,
    "scaling": scaling,
    "files": files,
    "import": import_time,
}


def main() -> None:
    """Run the parts that were asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--quick", action="store_true")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no part {unknown.pop()!r}; choose from {', '.join(PARTS)}")
    simd = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    print(f"{platform.machine()} ({' '.join(simd)}), Python {platform.python_version()}, ", end="")
    print(f"NumPy {np.__version__}, pyerfa {erfa.__version__}, Astropy {astropy.__version__}")
    print(f"{'':46} {'ours':>13} {'peer':>13} {'faster':>8}")
    for part in arguments.parts or PARTS:
        PARTS[part](10_000 if arguments.quick else 1_000_000)


if __name__ == "__main__":
    main()
