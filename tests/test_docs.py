"""The manual's shell examples, and its table of effects. Its Python examples are doctests."""

import doctest
import re
import runpy
import shlex
import shutil

import pytest

from .helpers import ROOT

PAGES = [p for p in sorted((ROOT / "docs").glob("*.rst")) if "$ fk5" in p.read_text("utf-8")]
EXAMPLE = re.compile(r"^   \$ fk5transition ((?:.*\\\n)*.*)\n((?:   .*\n)*)", re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_shell_examples(page, command, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    examples = EXAMPLE.findall(page.read_text("utf-8"))
    assert examples
    for words, shown in examples:
        run = command(*shlex.split(words.replace("\\\n", " ")))
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert run.status == 0
        assert doctest.OutputChecker().check_output(shown, run.out + run.err, flags), run


def test_the_table_of_effects_is_current(capsys):
    runpy.run_path(str(ROOT / "docs" / "effects.py"), run_name="__main__")
    assert capsys.readouterr().out == (ROOT / "docs" / "effects.csv").read_text("utf-8")
