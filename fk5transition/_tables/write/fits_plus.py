"""Renew the VOTable in the primary HDU of a FITS-plus file, which STILTS rejects if it is stale."""

from collections.abc import Sequence

from astropy.io import fits

from ..._fits.hdus import Hdu, padded, with_checksums
from ..read.fits import FitsSource
from .columns import Column, Job
from .spool import Stored
from .vo_document import with_new_fields


def renewed_primary(
    job: Job, source: FitsSource, old: Sequence[Column], new: Sequence[Stored]
) -> bytes:
    """Return the primary HDU, with the new columns described. One that was stale is left out."""
    primary, document = source.hdus[0], source.votable
    described = document and len(document.fields) == len(source.fields) and source.is_binary
    if not (document and described):
        job.notes.append("Not kept: the VOTable in the primary HDU, which did not fit the table")
        return _without_data(primary)
    text = with_new_fields(job, document, old, new)
    header = primary.header.copy()
    header["NAXIS1"] = len(text)
    return with_checksums(primary, header, [text]) + padded(text)


def _without_data(primary: Hdu) -> bytes:
    header: fits.Header = primary.header.copy()
    for key in ("NAXIS1", "VOTMETA", "NTABLE", "COMMENT"):
        header.remove(key, ignore_missing=True, remove_all=True)
    header["NAXIS"] = 0
    return with_checksums(primary, header, [])
