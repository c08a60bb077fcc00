"""The mathematics, on floats and arrays. It knows nothing of frames or units."""
