"""What the command loads before it starts to work."""

import subprocess
import sys
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples" / "fk4_stars.csv"


def test_a_plain_conversion_needs_none_of_the_slow_imports(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "fk5transition", "convert", EXAMPLE]
    run = subprocess.run(
        [*command, "-o", tmp_path / "new.fits"], check=True, capture_output=True, encoding="utf-8"
    )
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "astropy.units" in imported
    assert not {"astropy.coordinates", "astropy.table", "scipy"} & imported
