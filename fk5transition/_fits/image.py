"""Convert the headers of the images in a FITS file, and copy all else byte for byte."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
from astropy.io import fits

from .._arrays.doubts import doubt
from .celestial import Celestial, has_celestial_axes
from .hdus import Hdu, hdus_of, stretch, with_checksums
from .header import converted_header
from .keywords import cards_of

_ON_THE_SKY = re.compile(r"(?i)_?(ra|dec?|delta[xy])([_ (].*|[bj]?\d{4}|deg|epo|app|obs)?")


def convert_images(
    path: Path, file: IO[bytes], to: str, wanted: str | None, options: Mapping[str, Any]
) -> list[str]:
    """Write the converted file, and return its summary. ``wanted`` is an HDU's number or name."""
    hdus = hdus_of(path)
    images = [
        k for k, hdu in enumerate(hdus) if not hdu.is_table and has_celestial_axes(hdu.header)
    ]
    chosen = images if wanted is None else [_index(hdus, wanted)]
    if not chosen or hdus[chosen[0]].is_table:
        if all(
            hdu.is_table or not hdu.header.get("NAXIS")
            for hdu in (hdus if wanted is None else [hdus[chosen[0]]])
        ):
            raise ValueError(
                "There is no image with a WCS. For a table, use fk5transition convert."
            )
        Celestial(hdus[0].header)  # which names what is missing

    results, summary = {}, []
    for k in chosen:
        results[k] = converted_header(
            hdus[k].header, cards_of(hdus[0].header), to, options, "epoch"
        )
        name = f" ({hdus[k].header['EXTNAME']})" if "EXTNAME" in hdus[k].header else ""
        summary += [f"HDU {k}{name}", *("  " + line for line in results[k].summary)]
    turns = [result.turn for result in results.values() if result.turn is not None]
    if turns and (left := [str(k) for k in images if k not in chosen]):
        doubt(
            f"The images in HDU {', '.join(left)} are still in the old system. "
            "Leave out --hdu to convert all."
        )

    for k, hdu in enumerate(hdus):
        names = _column_names(hdu)
        if k in results and results[k].turn is not None:
            file.write(with_checksums(hdu, results[k].header, hdu.data()))
            file.writelines(hdu.data())
        elif (
            turns
            and {"BMAJ", "BPA"} <= set(names)
            and not any(map(_ON_THE_SKY.fullmatch, names))
            and _can_turn(hdu)
        ):
            beams = _turned_beams(hdu, turns[0])
            file.writelines([with_checksums(hdu, hdu.header, [beams]), beams])
            summary.append(f"HDU {k}: the column BPA turns with north")
        else:
            file.writelines(stretch(path, hdu.start, hdu.end))
            if turns and (tied := [n for n in names if _ON_THE_SKY.fullmatch(n) or n == "BPA"]):
                doubt(
                    f"The columns {', '.join(tied)} of HDU {k} are still in the old system. "
                    "See fk5transition convert."
                )
    file.writelines(stretch(path, hdus[-1].end))
    return summary


def _index(hdus: list[Hdu], wanted: str) -> int:
    names = [str(hdu.header.get("EXTNAME", "")).upper() for hdu in hdus]
    if wanted.isdecimal() and int(wanted) < len(hdus):
        return int(wanted)
    if names.count(wanted.upper()) == 1:
        return names.index(wanted.upper())
    listing = ", ".join(f"{k} {name}".strip() for k, name in enumerate(names))
    raise ValueError(f"--hdu {wanted} names no single HDU. Choose from: {listing}.")


def _column_names(hdu: Hdu) -> list[str]:
    count = hdu.header.get("TFIELDS", 0) if hdu.is_table else 0
    return [str(hdu.header.get(f"TTYPE{n}", "")).upper() for n in range(1, count + 1)]


def _can_turn(hdu: Hdu) -> bool:
    n = _column_names(hdu).index("BPA") + 1
    plain = (
        re.fullmatch(r"\d*[ED]", str(hdu.header[f"TFORM{n}"]).strip())
        and f"TSCAL{n}" not in hdu.header
    )
    return bool(plain) and hdu.header["XTENSION"] != "TABLE"


def _turned_beams(hdu: Hdu, turn: float) -> bytes:
    """Return the data of a table of beams, which has a row for each plane and so is small."""
    header, n = hdu.header, _column_names(hdu).index("BPA") + 1
    forms = [fits.Column(f"c{k}", header[f"TFORM{k}"]) for k in range(1, header["TFIELDS"] + 1)]
    data = bytearray(b"".join(hdu.data()))
    rows = np.frombuffer(data, fits.ColDefs(forms).dtype.newbyteorder(">"), header["NAXIS2"])
    rows[f"c{n}"] += (
        np.radians(turn) if str(header.get(f"TUNIT{n}", "")).lower().startswith("rad") else turn
    )
    return bytes(data)
