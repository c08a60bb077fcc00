"""The WCS of an event list, whose pixels are two columns of a table (FITS 4.0, Table 22).

It is shown as an image's header, and the changes to that are then put back.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import product

from astropy.io import fits

from .._request.conversion import ReferenceFrame
from .._request.request import Request
from .._warnings import doubt
from .celestial import put_once, ra_and_dec_axes
from .frames import labels
from .header import ConvertedHeader, converted_header, relabel
from .keywords import STRUCTURE, Cards, cards_of, frame_keys

_OF_AN_AXIS = {
    "CTYPE": "TCTYP",
    "CRVAL": "TCRVL",
    "CRPIX": "TCRPX",
    "CDELT": "TCDLT",
    "CUNIT": "TCUNI",
    "CROTA": "TCROT",
}
_OF_THE_PAIR = {
    "LONPOLE": "LONP",
    "LATPOLE": "LATP",
    "RADESYS": "RADE",
    "EQUINOX": "EQUI",
    "MJD-OBS": "MJDOB",
    "DATE-OBS": "DOBS",
}
_OF_AN_IMAGE = re.compile(r"(CTYPE|CRVAL|CRPIX|CDELT|CUNIT|CROTA)\d+|(PC|CD|PV)\d+_\d+|REF[XY]C\w+")
_MOST_PARAMETERS = 40  # which TPV has


def sky_columns(cards: Cards) -> list[tuple[int, int]]:
    """Return the numbers of each pair of columns that a projection maps to RA and declination."""
    ra, dec = (
        sorted(
            int(key[5:])
            for key, value in cards.items()
            if re.fullmatch(r"TCTYP\d+", key) and re.match(rf"{stem}-+\w", str(value))
        )
        for stem in ("RA", "DEC")
    )
    if len(ra) != len(dec):
        keys = ", ".join(f"TCTYP{n}" for n in (*ra, *dec))
        raise ValueError(f"The types {keys} are not pairs of RA and declination. Correct them.")
    return list(zip(ra, dec, strict=True))


def converted_events(header: fits.Header, primary: Cards, request: Request) -> ConvertedHeader:
    """Do as `converted_header`, for each pair of columns."""
    cards, new, results, summary = cards_of(header), header.copy(), [], []
    for pair in sky_columns(cards):
        view = _AsImage(cards, pair)
        result = converted_header(view.header, primary, request, keep_old=False)
        names = (str(cards.get(f"TTYPE{n}", n)) for n in pair)
        summary += [f"The WCS of the columns {' and '.join(names)}", *result.summary]
        if result.turn is not None:
            view.put_changes(result.header, new)
        results.append(result)
    if results[0].turn is not None:
        summary += _convert_the_copies(cards, sky_columns(cards)[0], new, primary, request)
    first = next((result for result in results if result.turn is not None), results[0])
    if first.turn is not None:
        relabel(new, first.conversion.target)
        for pair in sky_columns(cards):
            label_columns(new, pair, first.conversion.target)  # for wcslib reads no other frame
    return first._replace(header=new, summary=summary)


def _convert_the_copies(
    cards: Cards, pair: tuple[int, int], table: fits.Header, primary: Cards, request: Request
) -> list[str]:
    """Convert each other WCS that the header gives to the same pixels, and say so."""
    summary = []
    for keys in _keys_of_copies(cards, pair):
        view = _AsImage(cards, pair, keys)
        result = converted_header(view.header, primary, request, keep_old=False)
        view.put_changes(result.header, table)
        names = f"{keys['CRVAL1']} and {keys['CRVAL2']}"
        summary.append(f"{names} are converted too")
        if "CDELT1" in keys and "CROTA2" not in keys:
            doubt(
                f"{names} are converted, but have no keyword for the turn of north, which is "
                f"{result.turn:+.4f} deg. A program that goes by them alone will miss that. Have "
                "it use the TCRVLn and TCROTn of the columns."
            )
    return summary


def _keys_of_copies(cards: Cards, pair: tuple[int, int]) -> Iterator[dict[str, str]]:
    """Yield the keywords of each other WCS, by those of an image.

    The event lists of ROSAT and ASCA have an image's keywords too. XMM-Newton's have REFXCRVL and
    its kin.
    """
    # Such keywords may be numbered as the axes that CTYPEn names, as 1 and 2, or as the columns.
    named = list(zip(*ra_and_dec_axes(cards), strict=False))
    for axes in dict.fromkeys([*named, (1, 2), pair]):
        values = [cards.get(f"CRVAL{n}") for n in axes]
        is_the_same = values == [cards.get(f"TCRVL{n}", 0.0) for n in pair]
        if None in values or not (is_the_same or axes in named):
            continue
        numbered = list(enumerate(axes, 1))
        keys = {f"CRVAL{i}": f"CRVAL{n}" for i, n in numbered}
        if any(key in cards for key in (f"CDELT{axes[0]}", f"CD{axes[0]}_{axes[0]}")):
            keys |= {f"{key}{i}": f"{key}{n}" for key in _OF_AN_AXIS for i, n in numbered}
            for (i, n), (j, k), kind in product(numbered, numbered, ("PC", "CD")):
                keys[f"{kind}{i}_{j}"] = f"{kind}{n}_{k}"
        yield keys
    if "REFXCRVL" in cards and "REFYCRVL" in cards:
        stems = [(key, stem[1:]) for key, stem in _OF_AN_AXIS.items() if key != "CROTA"]
        yield {f"{key}{i}": f"REF{xy}{stem}" for key, stem in stems for i, xy in enumerate("XY", 1)}


def label_columns(header: fits.Header, numbers: Iterable[int], frame: ReferenceFrame) -> None:
    """Give some columns of a table a frame of their own."""
    for n in numbers:
        header.remove(f"EQUI{n}", ignore_missing=True, remove_all=True)
        for key, value in labels(frame).items():
            put_once(header, f"{_OF_THE_PAIR[key]}{n}", value)


class _AsImage:
    """One pair of columns, as axes 1 and 2 of an image.

    With the keywords of a ``copy``, it is that WCS. The columns' own fills what the copy lacks.
    """

    def __init__(
        self, cards: Cards, pair: tuple[int, int], copy: dict[str, str] | None = None
    ) -> None:
        self._is_a_copy = copy is not None
        self.keys = _column_keys(cards, pair)
        own = {key: cards[name] for key, name in self.keys.items() if name in cards}
        if copy:
            if "CROTA2" in copy:  # which then has a whole matrix of its own
                own = {k: v for k, v in own.items() if not re.match(r"CDELT|CROTA|PC|CD\d", k)}
            own |= {key: cards[name] for key, name in copy.items() if name in cards}
            self.keys = copy
        # A frame that is given to the columns replaces that of the table.
        overruled = frame_keys(cards) if frame_keys(own) else []
        shared = {
            key: value
            for key, value in cards.items()
            if re.fullmatch(r"[\w-]{1,8}", key)
            and not (STRUCTURE.fullmatch(key) or _OF_AN_IMAGE.fullmatch(key) or key in overruled)
        }
        if "EQUINOX" in own and "RADESYS" not in own and own["EQUINOX"] == cards.get("EQUINOX"):
            shared |= {key: cards[key] for key in overruled}  # which add the system to it
        self.shifts = {}  # of each CRPIX, for an image's pixels count from 1
        for axis, n in enumerate(pair, 1):
            low, high = cards.get(f"TLMIN{n}", 1), cards.get(f"TLMAX{n}", cards.get(f"TALEN{n}"))
            if isinstance(low, int | float) and isinstance(high, int | float) and high > low:
                own[f"NAXIS{axis}"] = max(round(high - low) + 1, 2)
                if isinstance(crpix := own.get(f"CRPIX{axis}", 0.0), int | float):
                    self.shifts[f"CRPIX{axis}"] = 1 - low
                    own[f"CRPIX{axis}"] = crpix + 1 - low
        self.header = fits.Header(shared | own)

    def put_changes(self, converted: fits.Header, table: fits.Header) -> None:
        """Change the WCS in a table's header as that of the image was changed."""
        before, after = cards_of(self.header), cards_of(converted)
        for key, name in (self.keys if self._is_a_copy else self.keys | {"BPA": "BPA"}).items():
            if key in ("RADESYS", "EQUINOX") or before.get(key) == after.get(key):
                continue
            if key not in after:
                table.remove(name, ignore_missing=True, remove_all=True)
            else:
                shift = self.shifts.get(key)
                put_once(table, name, after[key] - shift if shift else after[key])
        for line in [] if self._is_a_copy else converted.get("HISTORY", []):
            table.add_history(line)


def _column_keys(cards: Cards, pair: tuple[int, int]) -> dict[str, str]:
    """Return the table's name for each keyword of an image."""

    def spelling(*names: str) -> str:
        return next((name for name in names if name in cards), names[0])

    # The standard has a short form (TPn_k, TCn_k) and a long one (TPCn_k, TCDn_k). Keep the file's.
    is_long = any(re.fullmatch(r"T(PC|CD)\d+_\d+", key) for key in cards)
    keys = {key: spelling(*(f"{stem}{n}" for n in pair)) for key, stem in _OF_THE_PAIR.items()}
    for i, n in enumerate(pair, 1):
        keys |= {f"{key}{i}": f"{stem}{n}" for key, stem in _OF_AN_AXIS.items()}
        for j, k in enumerate(pair, 1):
            for kind in ("PC", "CD"):
                names = [f"T{kind[0]}{n}_{k}", f"T{kind}{n}_{k}"]
                keys[f"{kind}{i}_{j}"] = spelling(*(names[::-1] if is_long else names))
        for m in range(_MOST_PARAMETERS):
            keys[f"PV{i}_{m}"] = spelling(f"TV{n}_{m}", f"TPV{n}_{m}")
    return keys
