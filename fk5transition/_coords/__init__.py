"""The adapters to Astropy's frames and SkyCoord."""
