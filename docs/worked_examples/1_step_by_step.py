"""
One star, step by step
======================

We follow the star 61 Cygni from its FK4 entry to J2000. On the way we stop in 1984, where the
two systems are joined.
"""

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.coordinates import Angle, Distance, SkyCoord
from astropy.time import Time

from fk5transition import (
    FK4_1984,
    FK5_1984,
    FK5_J2000,
    FK5Transition1984,
    tropical_century,
)

# %%
# The entry is FK4 793, from Table I of Smith et al. (1989). Its motion in RA is 35.227
# seconds of time per tropical century, without cos δ.

dec = Angle("+38d29m59.10s")
star = SkyCoord(
    "21h04m39.935s",
    dec,
    pm_ra_cosdec=35.227 * 15 * u.arcsec * np.cos(dec) / tropical_century,
    pm_dec=318.47 * u.arcsec / tropical_century,
    distance=Distance(parallax=0.292 * u.arcsec),
    radial_velocity=-64.0 * u.km / u.s,
    frame="fk4newcomb1984",
)

# %%
# The first step removes the E-terms, moves the star to 1984 and precesses at Newcomb's rate.
# The second step changes the system. The third precesses at the IAU 1976 rate, and moves the
# star on to 2000. The paper's table has 21h06m54.5901s +38°44′44.969″ for the result.

old = star.transform_to(FK4_1984)
new = old.transform_to(FK5_1984)
end = new.transform_to(FK5_J2000)

for name, place in [("FK4 B1950", star), ("FK4 1984", old), ("FK5 1984", new), ("FK5 J2000", end)]:
    position = place.to_string("hmsdms", precision=4)
    print(f"{name:10} {position} {place.pm_ra_cosdec:9.2f} {place.pm_dec:9.2f}")

# %%
# In 1984 the position changes only by Fricke's correction to the right ascension. The motion
# changes too, because the two systems precess at different rates.

print(f"RA:  {(new.ra - old.ra).hour * 3600:.5f} s")
print(f"Dec: {abs(new.dec - old.dec).arcsec:.5f} arcsec")

# %%
# On fixed axes, only the star's own motion is left. ``star.icrs`` would give the first point of
# this track and not the last, because a frame that has no epoch never moves a star.

years = np.arange(1950, 2001, 10)
track = star.transform_to(FK5Transition1984(equinox="J2000", obstime=Time(years, format="jyear")))
east = (track.ra - end.ra).arcsec * np.cos(end.dec)
north = (track.dec - end.dec).arcsec

figure, axes = plt.subplots(layout="constrained")
axes.plot(east, north, "o-")
for year, x, y in zip(years, east, north, strict=True):
    axes.annotate(year, (x, y), xytext=(8, 2), textcoords="offset points")
axes.set(xlabel="East of the J2000 place (arcsec)", ylabel="North of it (arcsec)", aspect=1)
axes.margins(0.12)
axes.invert_xaxis()
plt.show()
