"""Convert the WCS of the images and event lists in a FITS file, and copy all else as it is."""

from pathlib import Path
from typing import IO

from astropy.io import fits

from .._request.request import Request
from .._warnings import doubt
from .beams import holds_only_beams, turned_beams
from .celestial import axis_types, equatorial_axes, has_celestial_axes
from .events import converted_events, label_columns, sky_columns
from .frames import title
from .hdus import BLOCK, Hdu, hdus_of, stretch, with_checksums
from .header import ConvertedHeader, converted_header, relabel
from .keywords import cards_of, frame_keys, stated_for_column
from .leftovers import old_columns, pointings
from .visibilities import holds_visibilities

Results = dict[int, ConvertedHeader]  # by the number of the HDU


def convert_images(
    path: Path, file: IO[bytes], wanted: str | None, request: Request, destination: str
) -> list[str]:
    """Write the converted file, and return its summary.

    ``wanted`` is an HDU's number or name. ``destination`` names the new file in the summary.
    """
    hdus = hdus_of(path)
    chosen = _chosen(hdus, wanted)
    changed, summary = {}, []
    for k in chosen:
        result = _converted(hdus, k, request, is_alone=len(chosen) == 1)
        name = f" ({hdus[k].header['EXTNAME']})" if "EXTNAME" in hdus[k].header else ""
        summary += [f"HDU {k}{name}", *("  " + line for line in result.summary)]
        if result.turn is not None:
            changed[k] = result
    if not changed:
        file.writelines(stretch(path, 0))
        return [f"Nothing needed converting, so {destination} is a copy of the input.", *summary]

    if left := [str(k) for k, hdu in enumerate(hdus) if _has_wcs(hdu) and k not in chosen]:
        doubt(f"The WCS in HDU {', '.join(left)} is not converted. Leave out --hdu to convert all.")
    first = next(iter(changed.values()))
    headers = _new_headers(hdus, changed, summary)
    for k, hdu in enumerate(hdus):
        if holds_only_beams(hdu):
            beams = turned_beams(hdu, first.turn or 0.0)
            file.writelines([with_checksums(hdu, hdu.header, [beams]), beams])
            summary.append(f"HDU {k}: the column BPA turns with north")
            continue
        if k in headers:
            file.write(with_checksums(hdu, headers[k]))
            file.writelines(hdu.data())
        else:
            file.writelines(stretch(path, hdu.start, hdu.end))
        if names := old_columns(hdu, first.conversion.target).values():
            doubt(
                f"The columns {', '.join(names)} of HDU {k} are not converted. "
                "For positions, see fk5transition convert."
            )
    return [_headline(changed, destination), *summary, *_copy_the_tail(hdus[-1], file)]


def _headline(changed: Results, destination: str) -> str:
    conversions = [result.conversion for result in changed.values()]
    sources = " and ".join(dict.fromkeys(title(each.source) for each in conversions))
    hdus = "1 HDU" if len(changed) == 1 else f"{len(changed)} HDUs"
    return (
        f"Converted {hdus} from {sources} to "
        f"{title(conversions[0].target)}, and wrote the file to {destination}."
    )


def _has_wcs(hdu: Hdu) -> bool:
    cards = hdu.cards
    if holds_visibilities(cards):
        return True
    return bool(sky_columns(cards)) if hdu.is_table else has_celestial_axes(cards)


def _chosen(hdus: list[Hdu], wanted: str | None) -> list[int]:
    """Return the numbers of the HDUs to convert. Raise if there is none."""
    among = range(len(hdus)) if wanted is None else [_index(hdus, wanted)]
    if chosen := [k for k in among if _has_wcs(hdus[k])]:
        return chosen
    images = [hdus[k] for k in among if not hdus[k].is_table and hdus[k].header.get("NAXIS")]
    if headers := [hdu.cards for hdu in images]:
        equatorial_axes(next(filter(axis_types, headers), headers[0]))  # names what is missing
    if any(map(_has_wcs, hdus)):
        raise ValueError(f"HDU {wanted} has no WCS. Leave out --hdu to convert those that have.")
    raise ValueError(
        "There is no image or event list with a WCS. For a catalogue, use fk5transition convert."
    )


def _index(hdus: list[Hdu], wanted: str) -> int:
    names = [str(hdu.header.get("EXTNAME", "")).upper() for hdu in hdus]
    if wanted.isdecimal() and int(wanted) < len(hdus):
        return int(wanted)
    if names.count(wanted.upper()) == 1:
        return names.index(wanted.upper())
    listing = ", ".join(f"{k} {name}".strip() for k, name in enumerate(names))
    raise ValueError(f"--hdu {wanted} names no single HDU. Choose from: {listing}.")


def _converted(hdus: list[Hdu], k: int, request: Request, is_alone: bool) -> ConvertedHeader:
    is_events = hdus[k].is_table and not holds_visibilities(hdus[k].cards)
    convert = converted_events if is_events else converted_header
    try:
        return convert(hdus[k].header, hdus[0].cards, request)
    except ValueError as error:
        if is_alone:
            raise
        raise ValueError(f"HDU {k}: {error} To convert only another HDU, give --hdu.") from None


def _new_headers(hdus: list[Hdu], changed: Results, summary: list[str]) -> dict[int, fits.Header]:
    """Return the headers that change: those converted, and those that must keep their meaning."""
    headers = {k: result.header for k, result in changed.items()}
    for k, result in changed.items():
        beside_events = old_columns(hdus[k], result.conversion.target)
        unlabelled = [n for n in beside_events if not stated_for_column(cards_of(headers[k]), n)]
        label_columns(headers[k], unlabelled, result.conversion.source)

    # An extension with no frame of its own takes that of the primary header. If that is relabelled,
    # each such extension that is not converted must be given the old frame itself.
    heirs = [k for k, hdu in enumerate(hdus) if k and not frame_keys(hdu.cards)]
    leader = next((changed[k] for k in (0, *heirs) if k in changed), None)
    has_a_beam = 0 not in changed and isinstance(hdus[0].header.get("BPA"), int | float)
    if leader is None or not (0 in changed or _only_lends_its_frame(hdus[0])):
        if has_a_beam and not _has_wcs(hdus[0]):
            doubt("The BPA of HDU 0 is still measured from the old north. Add the turn of north.")
        return headers
    if 0 not in changed:
        headers[0] = hdus[0].header.copy()
        relabel(headers[0], leader.conversion.target)
        summary.append(f"HDU 0, which lent its frame, is marked {title(leader.conversion.target)}")
        if has_a_beam:
            headers[0]["BPA"] += leader.turn
            summary.append("HDU 0: BPA turns with north")
    for k in heirs:
        hdu = hdus[k]
        on_sky = _has_wcs(hdu) or pointings(hdu.cards)
        if k in changed or holds_only_beams(hdu):
            continue
        if on_sky or old_columns(hdu, leader.conversion.target):
            headers[k] = hdu.header.copy()
            relabel(headers[k], leader.conversion.source)
            summary.append(
                f"HDU {k} inherited its frame, and is marked {title(leader.conversion.source)}"
            )
    return headers


def _only_lends_its_frame(primary: Hdu) -> bool:
    """Say whether a primary header has a frame, and nothing of its own that is in that frame."""
    cards = primary.cards
    return bool(frame_keys(cards)) and not (has_celestial_axes(cards) or pointings(cards))


def _copy_the_tail(last: Hdu, file: IO[bytes]) -> list[str]:
    """Copy any bytes that follow the last HDU, and return what the summary says of them."""
    size = last.path.stat().st_size - last.end
    if b"BITPIX  =" in b"".join(stretch(last.path, last.end, last.end + 2 * BLOCK)):
        doubt(
            "What follows the last HDU looks like a damaged one, or another file. It is copied, "
            "and not converted. Mend it, or split the file."
        )
    file.writelines(stretch(last.path, last.end))
    return [f"The {size} bytes after the last HDU are copied"] if size > 0 else []
