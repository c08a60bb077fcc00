"""What FITS keywords say of a frame, and the conversion of headers."""
