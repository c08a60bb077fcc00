"""
Real stars, from Boss to Hipparcos
==================================

Boss's General Catalogue (GC) of 1937 gives positions and motions for B1950. Here some of its stars
are carried to 1991, where the Hipparcos satellite measured them far more exactly.
"""

from importlib.resources import files

import astropy.units as u
import matplotlib.pyplot as plt
import numpy as np
from astropy.coordinates import SkyCoord
from astropy.table import Table

from fk5transition import convert, tropical_year

# %%
# The file has the brightest star in each half hour of RA along the zodiac. That rule does not look
# at how well a star agrees. Its values are from Boss (1937) and van Leeuwen (2007).

path = files("fk5transition") / "data" / "boss_and_hipparcos.csv"
table = Table.read(path.read_text(), format="ascii.csv", comment="#")
place = SkyCoord(table["RA1950"], table["DE1950"], unit=(u.hourangle, u.deg))
seconds_of_time = 15 * u.arcsec * np.cos(place.dec)
stars = SkyCoord(
    place.ra,
    place.dec,
    pm_ra_cosdec=table["pmRA1950 (s/yr)"].value * seconds_of_time / tropical_year,
    pm_dec=table["pmDE1950 (arcsec/yr)"].value * u.arcsec / tropical_year,
    frame="fk4",
)

# %%
# Convert them in three ways, and subtract the motions that Hipparcos found.

results = {
    "1984 route": convert(stars, to="icrs", to_epoch="J1991.25"),
    "Astropy": stars.icrs,
    "No equinox correction": convert(
        stars, to="icrs", to_epoch="J1991.25", equinox_correction=False
    ),
}
figure, panels = plt.subplots(2, figsize=(7, 6), sharex=True, layout="constrained")
for (name, result), marker in zip(results.items(), "ox+", strict=True):
    east = result.pm_ra_cosdec.to_value(u.mas / u.yr) - table["hip_pm_ra_cosdec"]
    north = result.pm_dec.to_value(u.mas / u.yr) - table["hip_pm_dec"]
    for axes, residuals in zip(panels, (east, north), strict=True):
        axes.plot(place.ra.hour, residuals, marker, label=name, fillstyle="none")
    # This robust rms is the usual one for a Gaussian, but a few double stars cannot spoil it.
    rms = np.hypot(*(1.4826 * np.median(np.abs(each)) for each in (east, north)))
    print(f"{name:22} median in RA {np.median(east):+5.1f}, robust rms {rms:4.1f} mas/yr")

for axes, title in zip(panels, ("RA", "declination"), strict=True):
    axes.axhline(0, color="0.7", zorder=0)
    axes.set(ylabel=f"Motion in {title} (mas/yr)", ylim=(-25, 25))
panels[0].set_title("The GC minus Hipparcos")
panels[0].legend(ncols=3, loc="upper center")
panels[1].set(xlabel="Right ascension (h)", xlim=(0, 24))
plt.show()

# %%
# Most of the scatter is the GC's own error. Astropy adds a wave of up to 5 mas/yr, because it
# leaves out the turning of the FK4. Without the equinox correction, every motion in RA is too small
# by about 12 mas/yr, so the GC needs that correction too. :doc:`/explanation/accuracy` gives the
# figures for all 2158 stars from which these were taken.
