"""Write CITATION.cff from the BibTeX in the package. Run ``python tools/write_citation.py``."""

import re
from pathlib import Path

import yaml

import fk5transition

PATH = Path(__file__).parents[1] / "CITATION.cff"


def reference(kind: str, body: str) -> dict[str, object]:
    """Return one entry of BibTeX in the words of the Citation File Format."""
    body = body.replace(r"{\^o}", "ô").replace(r"{\"o}", "ö")
    fields = {
        name: " ".join(re.sub("[{}]", "", value).split())
        for name, value in re.findall(r"(?ms)^  (\w+) = \{(.*?)\},?$", body)
    }
    names = (author.split(", ") for author in fields["author"].split(" and "))
    entry: dict[str, object] = {"type": kind, "title": fields["title"]}
    entry["authors"] = [{"family-names": family, "given-names": given} for family, given in names]
    if kind == "article":
        entry |= {"journal": fields["journal"], "start": int(fields["pages"])}
    return entry | {"volume": int(fields["volume"]), "year": int(fields["year"])}


def citation_file() -> str:
    """Return the text of the file."""
    entries = re.findall(r"(?ms)^@(\w+)\{(.*?)^\}", fk5transition.__citation__)
    content = {
        "cff-version": "1.2.0",
        "message": "If you use this software, cite the first three papers, whose method it is.",
        "title": "fk5transition",
        "type": "software",
        "version": fk5transition.__version__,
        "license": "BSD-3-Clause",
        "authors": [{"name": "The fk5transition developers"}],
        "references": [reference(*entry) for entry in entries],
    }
    heading = "# tools/write_citation.py writes this file from fk5transition/CITATION.bib.\n"
    return heading + yaml.safe_dump(content, sort_keys=False, allow_unicode=True, width=90)


if __name__ == "__main__":
    PATH.write_text(citation_file(), "utf-8")
