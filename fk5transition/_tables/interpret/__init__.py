"""What the columns mean, decided once."""
