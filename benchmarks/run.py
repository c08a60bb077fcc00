"""Time fk5transition beside pyerfa, Astropy and STILTS, and print ratios and peak memory.

Run ``python benchmarks/run.py``, or name some of the parts: ``--help`` lists them. With
``--quick`` the sizes are a hundredth, which only shows that it runs.
"""

import argparse
import platform

import astropy
import erfa
import files
import in_memory
import numpy as np

PARTS = {
    "sizes": in_memory.sizes,
    "arrays": in_memory.arrays,
    "frames": in_memory.frames,
    "scaling": in_memory.scaling,
    "files": files.against_stilts,
    "paths": files.table_of_a_path,
    "lists": files.aligned_list,
    "errors": files.errors,
    "match": files.matching,
    "verdict": files.verdict,
    "images": files.many_hdus,
    "memory": files.memory,
    "import": in_memory.import_time,
}


def main() -> None:
    """Run the parts that were asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--quick", action="store_true")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no part {unknown.pop()!r}; choose from {', '.join(PARTS)}")
    simd = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    print(f"{platform.machine()} ({' '.join(simd)}), Python {platform.python_version()}, ", end="")
    print(f"NumPy {np.__version__}, pyerfa {erfa.__version__}, Astropy {astropy.__version__}")
    for part in arguments.parts or PARTS:
        PARTS[part](10_000 if arguments.quick else 1_000_000)


if __name__ == "__main__":
    main()
