"""The whole command against STILTS, and its memory at two sizes of each format."""

import base64
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from timeit import repeat, timeit

import numpy as np
from astropy.io import fits
from astropy.table import Column, Table, vstack

from fk5transition import ConversionWarning, convert_table

OURS = [sys.executable, "-m", "fk5transition"]
_BLOCK = 10_000  # rows that differ; longer files repeat them
_OTHERS = 47  # columns of a wide table, beside its name and position

# A child's peak memory starts from its parent's, so a small process stands in between.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
_READ_EACH_WCS = """
import sys
from astropy.io import fits
from astropy.wcs import WCS
[WCS(hdu.header) for hdu in fits.open(sys.argv[1])[1:]]
"""


def against_stilts(million: int) -> None:
    """Time the two commands by turns, start-up included, and compare the best of three."""
    if not (stilts := shutil.which("stilts")):
        print("STILTS is not installed, so these are our times alone.")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        long, wide = write_long(folder, million), write_wide(folder, million // 10)
        mixed = write_mixed(folder, million // 10)
        races = [
            ("long CSV to CSV", long, "csv", 0.67),
            ("mixed BINARY2 to FITS", _rewritten(mixed, "binary2"), "fits", 1),
            ("mixed VOTable to VOTable", _rewritten(mixed, "vot"), "vot", 0.8),
            *((f"mixed CSV to {kind}", mixed, kind, 0.5) for kind in ("ecsv", "fits")),
            ("mixed FITS to FITS", _rewritten(mixed, "fits"), "fits", 0.8),
            ("wide CSV to fits", wide, "fits", 1),
            ("wide CDS to FITS", write_cds(folder, million // 10), "fits", None),
        ]
        for title, source, kind, target in races:
            commands = [_convert(source, folder / f"ours.{kind}")]
            if stilts:
                unit = "sex" if source == long else "deg"
                step = f"cmd=addskycoords -inunit {unit} fk4 fk5 RA DEC a b"
                commands.append(
                    [stilts, "tpipe", f"in={source}", step, f"out={folder}/peer.{kind}"]
                )
            ours, *peer = np.min([[measure(c)[0] for c in commands] for _ in range(3)], axis=0)
            line = f"{title:26} ours {ours:5.2f} s"
            if peer:
                line += f", STILTS {peer[0]:5.2f} s: {ours / peer[0]:.2f}"
            if peer and target:
                line += f"; target {target} {'met' if ours / peer[0] <= target else 'MISSED'}"
            print(line, flush=True)


def table_of_a_path(million: int) -> None:
    """Time convert_table on a path, against the same call on what Astropy reads from it."""
    with tempfile.TemporaryDirectory() as name:
        mixed = write_mixed(Path(name), million // 10)
        for path in (mixed, _rewritten(mixed, "fits")):
            calls = [
                lambda path=path: convert_table(path, input_equinox="B1950"),
                lambda path=path: convert_table(Table.read(path), input_equinox="B1950"),
            ]
            ours, peer = np.min([[timeit(call, number=1) for call in calls] for _ in range(5)], 0)
            report(f"convert_table of {path.name}", ours, "after Table.read", peer, 2)


def aligned_list(million: int) -> None:
    """Time an observer's aligned list, against the same rows in CSV."""
    with tempfile.TemporaryDirectory() as name:
        rows = write_long(Path(name), million // 10)
        cells = [line.replace(":", " ").split(",") for line in rows.read_text().splitlines()]
        aligned = Path(name) / "list.txt"
        aligned.write_text("".join(f"{a:10} {b:12}  {c}\n" for a, b, c in cells))
        calls = [
            lambda path=path: convert_table(path, input_equinox="B1950") for path in (aligned, rows)
        ]
        ours, peer = np.min([[timeit(call, number=1) for call in calls] for _ in range(5)], 0)
        report("an aligned list", ours, "as CSV", peer, 4)


def errors(million: int) -> None:
    """Time the command on a FITS table with motions, with and without its errors."""
    with tempfile.TemporaryDirectory() as name:
        plain = _convert_stars_with_errors(Path(name), million)
        commands = [[*plain, "--errors"], plain]
        ours, peer = np.min([[measure(c)[0] for c in commands] for _ in range(3)], axis=0)
    report("FITS to FITS with --errors", ours, "without", peer, 3)


def matching(million: int) -> None:
    """Match old stars with ten times as many moving ones. STILTS moves no star."""
    rng = np.random.default_rng(1984)
    modern = _moving_stars(rng, 5 * million // 2, "_ICRS")
    modern["ref_epoch"], modern["source_id"] = np.float32(2016), np.arange(len(modern))
    modern["pmRA"].name = "pmRA*cos(dec)"
    some = modern[: 259 * million // 1000]
    some["date"] = rng.uniform(1880, 1980, len(some))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        modern.write(folder / "modern.fits")
        commands = []
        for kind, epoch in (("one", "B1950"), ("each", "date")):
            old = _as_measured(rng, some, to_equinox="B1950", to_epoch=epoch)
            old["date"] = some["date"]
            old.write(folder / f"{kind}.fits")
            flags = ["--input-epoch", epoch, "--match", str(folder / "modern.fits")]
            commands.append(_convert(folder / f"{kind}.fits", folder / "ours.fits", *flags))
        kept = ["--match-radius", "10arcsec", "--match-keep", "pmRA*cos(dec),pmDE,ref_epoch"]
        commands.append([*commands[0], *kept])
        if stilts := shutil.which("stilts"):
            commands.append(
                [stilts, "tmatch2", f"in1={folder}/one.fits", f"in2={folder}/modern.fits"]
            )
            commands[-1] += ["icmd1=addskycoords fk4 icrs RA1950 DE1950 a b", "values1=a b"]
            commands[-1] += ["values2=RA_ICRS DE_ICRS", "matcher=sky", "params=10", "find=best1"]
            commands[-1] += ["join=all1", f"out={folder}/peer.fits"]
        one, each, keeping, *peer = np.min([list(map(measure, commands)) for _ in range(3)], axis=0)
    report("match with a date for each row", each[0], "one date", one[0], 2)
    for theirs in peer:
        report("match with one date", one[0], "STILTS", theirs[0], 0.67)
        report("its peak memory", one[1], "STILTS", theirs[1], 0.67, unit="MB")
        report("with a radius and three kept columns", keeping[0], "STILTS", theirs[0], 0.67)
        report("its peak memory", keeping[1], "STILTS", theirs[1], 0.67, unit="MB")


def verdict(million: int) -> None:
    """Time the trial of other readings on two awkward inputs, each against an ordinary one."""
    rng = np.random.default_rng(1984)
    sky, field = (
        _moving_stars(rng, million // 10, "_ICRS"),
        _moving_stars(rng, million // 5, "_ICRS"),
    )
    field["RA_ICRS"], field["DE_ICRS"] = rng.uniform([150, 20], [152, 22], (len(field), 2)).T
    equal = sky[np.zeros(300, int)]

    def seconds(stars: Table, modern: Table) -> float:
        old = _as_measured(rng, stars, input_epoch="J2016")
        twins = {"input_epoch": "J2016"}
        with warnings.catch_warnings(action="ignore", category=ConversionWarning):
            return min(
                repeat(
                    lambda: convert_table(old, match=modern, match_options=twins),
                    number=1,
                    repeat=3,
                )
            )

    within, ordinary = seconds(field[:300], field), seconds(sky[:10_000], sky)
    report("300 rows outside a dense field", seconds(sky[:300], field), "within it", within, 3)
    report("300 equal rows on both sides", seconds(equal, equal), "10,000 others", ordinary, 3)


def _as_measured(rng: np.random.Generator, stars: Table, **words: str) -> Table:
    """Return FK4 positions with errors of 0.3″. Exact copies would skip most of the verdict."""
    exact = convert_table(stars, to="fk4", **words)
    # Rows of the same star get the same error, so that they stay equal.
    star = np.unique(exact["ra_b1950"], return_inverse=True)[1]
    errors = rng.normal(0, 0.3 / 3600, (2, len(stars)))[:, star]
    ra, dec = np.array([exact["ra_b1950"], exact["dec_b1950"]]) + errors
    return Table([ra % 360, np.clip(dec, -90, 90)], names=["RA1950", "DE1950"], units=["deg"] * 2)


def _convert_stars_with_errors(folder: Path, rows: int) -> list[str | Path]:
    """Write stars with errors at their mean epochs. Return the command, without --errors."""
    rng = np.random.default_rng(1984)
    table = _moving_stars(rng, rows, "1950")
    for name, unit in (("RA", "mas"), ("DE", "mas"), ("pmRA", "mas/yr"), ("pmDE", "mas/yr")):
        table[f"e_{name}"] = Column(rng.uniform(1, 100, rows), unit=unit)
    table["EpRA"], table["EpDE"] = rng.uniform(1890, 1940, (2, rows))
    table.write(path := folder / "stars.fits")
    return _convert(path, folder / "out.fits", "--cosdec", "--input-epoch", "1950")


def _moving_stars(rng: np.random.Generator, count: int, label: str) -> Table:
    """Return stars all over the sky. Most move by some 20 mas/yr, and a few by arcseconds."""
    ra, dec = rng.uniform(0, 360, count), np.degrees(np.arcsin(rng.uniform(-1, 1, count)))
    motions = np.clip(15 * rng.standard_t(2.5, (2, count)), -7000, 7000)
    names, units = [f"RA{label}", f"DE{label}", "pmRA", "pmDE"], ["deg"] * 2 + ["mas/yr"] * 2
    return Table([ra, dec, *motions], names=names, units=units)


def report(
    title: str, ours: float, peer_name: str, peer: float, target: float, unit: str = "s"
) -> None:
    """Print two figures, their ratio, and whether that is within its target."""
    verdict = "met" if ours / peer <= target else "MISSED"
    line = f"{title:32} {ours:5.2f} {unit}, {peer_name} {peer:5.2f} {unit}: {ours / peer:.2f}"
    print(f"{line}; target {target} {verdict}", flush=True)


def memory(million: int) -> None:
    """Show the peak memory of each format, and of an image, at one size and at ten times it."""
    peaks: dict[str, list[float]] = {}
    for rows in (million // 20, million // 2):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            wide, out = write_wide(folder, rows), folder / "out.csv"
            commands = {"CDS to csv": _convert(write_cds(folder, rows), out)}
            for kind in ("csv", "ecsv", "fits", "vot", "parquet"):
                made = folder / f"made.{kind}"
                commands[f"CSV to {kind}"] = _convert(wide, made)
                commands[f"that {kind} to csv"] = _convert(made, out, "--suffix", "_2")
            commands["BINARY2 to FITS"] = _convert(_rewritten(wide, "binary2"), folder / "out.fits")
            commands["FITS with --errors"] = [*_convert_stars_with_errors(folder, rows), "--errors"]
            image = write_image(folder, rows)
            commands["image"] = [*OURS, "image", image, "-o", folder / "image.fits"]
            for title, command in commands.items():
                peaks.setdefault(title, []).append(measure(command)[1])
    print(f"Peak memory for {rows // 10:,} and {rows:,} wide rows (target under 1.5 times):")
    for title, (small, large) in peaks.items():
        print(f"  {title:22} {small:5.0f} MB {large:5.0f} MB {large / small:6.2f}")


def many_hdus(million: int) -> None:
    """Time a file of many small images, against Astropy's reading of each WCS."""
    with tempfile.TemporaryDirectory() as name:
        folder, count = Path(name), million // 2500
        header = fits.getheader(write_image(folder, 50))
        images = [fits.ImageHDU(np.zeros((20, 20), "f4"), header) for _ in range(count)]
        fits.HDUList([fits.PrimaryHDU(), *images]).writeto(path := folder / "many.fits")
        commands: list[list[str | Path]] = [
            [*OURS, "image", path, "-o", folder / "new.fits", "--overwrite"],
            [sys.executable, "-c", _READ_EACH_WCS, path],
        ]
        ours, peer = np.min([[measure(c)[0] for c in commands] for _ in range(3)], axis=0)
    print(
        f"{count} image HDUs: ours {ours:.2f} s, {ours / peer:.1f} times Astropy's reading of them"
    )


def measure(command: list[str | Path]) -> tuple[float, float]:
    """Return a command's seconds, start-up included, and its peak memory in MB."""
    seconds, peak = subprocess.check_output([sys.executable, "-c", _MEASURE, *command]).split()
    return float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6


def write_long(folder: Path, rows: int) -> Path:
    """Write a sexagesimal position, and a name made of it, which is a cross-check."""
    fields = np.random.default_rng(1950).uniform(0, [24, 60, 59.9, 90, 60, 59.9, 2], (_BLOCK, 7))
    lines = [
        f"{int(h):02}{int(m):02}{'+-'[int(sign)]}{int(d):02}{int(a) // 6},"
        f"{int(h):02}:{int(m):02}:{s:06.3f},"
        f"{'+-'[int(sign)]}{int(d):02}:{int(a):02}:{b:05.2f}"
        for h, m, s, d, a, b, sign in fields.tolist()
    ]
    return _write(folder / "long.csv", "name,RA,DEC\n", lines, rows)


def write_wide(folder: Path, rows: int) -> Path:
    """Write 50 columns of text, integers and decimals."""
    columns = _wide_columns()
    lines = [",".join(row) for row in zip(*(cells for _, cells in columns.values()), strict=True)]
    return _write(folder / "wide.csv", ",".join(columns) + "\n", lines, rows)


def write_mixed(folder: Path, rows: int) -> Path:
    """Write 50 columns: two angles, then integers, decimals of two places and words in turn."""
    rng, words = np.random.default_rng(1984), np.array(["ab", "star", "K0III", "gal", "QSO", "x"])
    columns = {name: _wide_columns()[name][1] for name in ("RA", "DEC")}
    for k in range(16):
        columns[f"n{k}"] = rng.integers(100_000, size=_BLOCK).astype(str).tolist()
        columns[f"f{k}"] = [f"{x:.2f}" for x in rng.normal(8, 4, _BLOCK)]
        columns[f"s{k}"] = rng.choice(words, _BLOCK).tolist()
    lines = [",".join(row) for row in zip(*columns.values(), strict=True)]
    return _write(folder / "mixed.csv", ",".join(columns) + "\n", lines, rows)


def write_cds(folder: Path, rows: int) -> Path:
    """Write the wide table in fixed widths, under its ReadMe, which is how STILTS needs it."""
    columns, rule = _wide_columns(), "-" * 80
    readme = ["Title: Made up", "=" * 80, "Byte-by-byte Description of file: wide.mrt", rule]
    readme += ["   Bytes Format Units Label Explanations", rule]
    for k, (name, (form, _)) in enumerate(columns.items()):
        unit = "deg" if name in ("RA", "DEC") else "---"
        readme.append(f"{11 * k + 1:4}-{11 * k + 10:3} {form:6} {unit:4} {name:5} Made up")
    table = zip(*(cells for _, cells in columns.values()), strict=True)
    lines = [" ".join(cell.rjust(10) for cell in row) for row in table]
    return _write(folder / "wide.mrt", "\n".join([*readme, rule, ""]), lines, rows)


def write_image(folder: Path, rows: int) -> Path:
    """Write a B1950 image, with as many bytes as a wide table of so many rows."""
    header = fits.Header({"CTYPE1": "RA---TAN", "CTYPE2": "DEC--TAN", "EQUINOX": 1950.0})
    header.update(CDELT1=-1e-4, CDELT2=1e-4)
    fits.writeto(folder / "old.fits", np.zeros((rows // 50, 5000), "f4"), header)
    return folder / "old.fits"


def _wide_columns() -> dict[str, tuple[str, list[str]]]:
    """Return each column's Fortran format and cells."""
    rng = np.random.default_rng(1984)
    columns = {
        "name": ("A10", [f"S{k:06}" for k in range(_BLOCK)]),
        "RA": ("F10.6", [f"{x:.6f}" for x in rng.uniform(0, 360, _BLOCK)]),
        "DEC": ("F10.6", [f"{x:.6f}" for x in rng.uniform(-89, 89, _BLOCK)]),
    }
    for k in range(_OTHERS):
        if k % 5 == 0:
            columns[f"n{k}"] = "I10", [str(n) for n in rng.integers(100_000, size=_BLOCK)]
        elif k % 11 == 1:
            columns[f"s{k}"] = "A10", [f"K{n}III" for n in rng.integers(10, size=_BLOCK)]
        else:
            columns[f"f{k}"] = "F10.3", [f"{x:.3f}" for x in rng.normal(8, 4, _BLOCK)]
    return columns


def _write(path: Path, header: str, lines: list[str], rows: int) -> Path:
    block = "\n".join([*lines[:rows], ""])
    with path.open("w") as file:
        file.writelines([header, *[block] * max(1, rows // len(lines))])
    return path


def _rewritten(source: Path, kind: str) -> Path:
    """Return the same table in another format, as Astropy writes it. binary2 is a VOTable's."""
    table = Table.read(source)[:_BLOCK]
    copies = max(1, sum(1 for _ in source.open()) // _BLOCK)
    if kind == "fits":
        vstack([table] * copies).write(path := source.with_suffix(".fits"))
        return path
    # Astropy writes VOTables slowly, so its rows are repeated here.
    form = "binary2" if kind == "binary2" else "tabledata"
    table.write(path := source.with_suffix(f".{form}.vot"), format="votable", tabledata_format=form)
    pattern = r'(?s)(.*<(?:TABLEDATA|STREAM encoding="base64")>)(.*)(</(?:TABLEDATA|STREAM)>.*)'
    head, rows, tail = re.fullmatch(pattern, path.read_text()).groups()
    if kind == "binary2":
        path.write_text(head + base64.encodebytes(base64.b64decode(rows) * copies).decode() + tail)
    else:
        path.write_text(head + rows * copies + tail)
    return path


def _convert(source: Path, output: Path, *flags: str) -> list[str | Path]:
    return [*OURS, "convert", source, "-o", output, "--overwrite", *flags]
