"""Run Astropy's tests of coordinates with and without this package, and compare their outcomes.

Further arguments go to pytest.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree


def outcomes(*arguments: str) -> dict[str, str]:
    """Return how each test ends."""
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.xml"
        command = [sys.executable, "-m", "pytest", "--pyargs", "astropy.coordinates", "-q"]
        command += ["-n", "auto", "--tb=no", f"--junitxml={report}", *arguments]
        subprocess.run(command, cwd=folder, check=False)
        cases = ElementTree.parse(report).iter("testcase")
        return {f"{case.get('classname')}::{case.get('name')}": _outcome(case) for case in cases}


def _outcome(case: ElementTree.Element) -> str:
    endings = (child.tag for child in case if child.tag in ("failure", "error", "skipped"))
    return next(endings, "passed")


def main() -> int:
    """Print the tests that end differently, and return 1 if there are any."""
    alone = outcomes(*sys.argv[1:])
    with_us = outcomes("-p", "fk5transition", *sys.argv[1:])
    differing = sorted(name for name in alone | with_us if alone.get(name) != with_us.get(name))
    for name in differing:
        print(f"{name}: {alone.get(name, 'absent')} alone, {with_us.get(name, 'absent')} with us")
    print(f"{len(differing)} of {len(alone)} tests end differently.")
    return int(bool(differing) or "passed" not in alone.values())


if __name__ == "__main__":
    sys.exit(main())
