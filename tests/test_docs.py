"""The docs' examples work as written, and their links and settings exist."""

import re
import shlex
from pathlib import Path

import pytest

from abm import Scenario
from abm.configuration.writing import to_markdown
from abm.rules import RULES
from tariffs.grid_fee import DESIGNS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, *languages):
    """Yield each fenced block's language and text, and the prose before it."""
    parts = re.split(
        r"^```(\w*)\n(.*?)^```$", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE
    )
    for before, language, text in zip(parts[::3], parts[1::3], parts[2::3], strict=False):
        if language in languages:
            yield language, text, before


def commands(text):
    lines = (shlex.split(line, comments=True) for line in text.replace("\\\n", "").splitlines())
    return [words[1:] for words in lines if words[:1] == ["gridspiral"]]


@pytest.mark.usefixtures("undrawn")
def test_the_tutorial_runs_and_finds_what_it_says(command):
    names = {}
    for language, text, before in blocks(ROOT / "docs/tutorial.md", "sh", "python", "toml"):
        if language == "toml":
            Path(re.findall(r"`(\w+\.toml)`", before)[-1]).write_text(text)
        elif language == "python":
            exec(text, names)
        for arguments in commands(text) if language == "sh" else []:
            status, printed = command(*arguments)
            assert status == 0, printed
    assert 0 < len(names["spirals"]) < len(names["runs"])
    assert names["slowest"] >= 4 * 0.025
    assert names["paid"]["renters"] > names["paid"]["owners"]


@pytest.mark.usefixtures("undrawn")
@pytest.mark.parametrize("page", ["README.md", "docs/nl-today.md", "docs/python.md"])
def test_python_examples_run(page, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    for registry in (DESIGNS, RULES):
        for name in ("two_bands", "small_purse"):
            monkeypatch.setitem(registry, name, None)  # so that it is removed afterwards
    [(_, text, _)] = blocks(ROOT / page, "python")
    names = {}
    exec(text, names)
    assert names["result"].years["connected"].iloc[-1] > 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_and_flags_exist(page, command):
    for _, text, _ in blocks(page, "sh"):
        for name, *arguments in commands(text):
            status, usage = command(name, "--help")
            flags = set(re.findall(r"--[a-z][\w-]*", re.sub(r"\x1b\[[\d;]*m", "", usage)))
            assert status == 0
            assert {word for word in arguments if word.startswith("--")} <= flags


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]


def test_the_settings_page_is_up_to_date():
    page = (ROOT / "docs/settings.md").read_text("utf-8")
    assert page.endswith(to_markdown(Scenario())), "run `make docs`"
