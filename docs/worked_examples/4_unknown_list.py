"""
A list of unknown equinox and epoch
===================================

An observer has left a list with two positions for each source, but has not said what the
first one is. The second position, which is J2000, is enough to find out.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Table

from fk5transition import check_table, convert, convert_table

# %%
# This list is made up, so that we know the answer: equinox 1900, observed in 1931. Only
# half of its sources have a modern position.

rng = np.random.default_rng(1)
modern = SkyCoord(rng.uniform(0, 360, 80), rng.uniform(-40, 80, 80), unit=u.deg, frame="fk5")
old = convert(modern, to_equinox="B1900", to_epoch=1931)
table = Table(
    {
        "RA": old.ra.to_string(u.hour, sep=" ", precision=3, pad=True),
        "Dec": old.dec.to_string(sep=" ", precision=2, pad=True, alwayssign=True),
        "RAJ2000": modern.ra.deg.round(6),
        "DEJ2000": modern.dec.deg.round(6),
    },
    masked=True,
)
table["RAJ2000"].mask[40:] = table["DEJ2000"].mask[40:] = True

# %%
# If the list were taken to be B1950, the result would be wrong by half a degree. The conversion
# notices that, and stops.

try:
    convert_table(table)
except ValueError as error:
    print(error)

# %%
# ``check_table``, or ``fk5transition check``, fits the dates and the conventions.

report = check_table(table)
print(*report["summary"], sep="\n")

# %%
# The report has the keywords that convert the whole list.

result = convert_table(table, **report["keywords"])
found = SkyCoord(result["ra_j2000"], result["dec_j2000"], frame="fk5")
print(f"The other half is right to {found[40:].separation(modern[40:]).max().to(u.mas):.0f}")

# %%
# The plot shows how far off each source would have been, had we taken the list for B1950.

wrong = convert_table(table, input_equinox="B1950", check=False)
missed = SkyCoord(wrong["ra_j2000"], wrong["dec_j2000"], frame="fk5")
figure, axes = plt.subplots(layout="constrained")
for label, places, marker in (("Taken for B1950", missed, "x"), ("As fitted", found, "o")):
    axes.semilogy(modern.ra.hour, places.separation(modern).arcsec, marker, label=label)
axes.set(xlabel="Right ascension (h)", ylabel="Error of the result (arcsec)", xlim=(0, 24))
axes.legend(loc="center")
plt.show()
