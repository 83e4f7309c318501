"""The manual's links lead somewhere, its lists are whole, and its commands are the program's."""

import re
import shlex
from itertools import takewhile
from pathlib import Path

import pytest
from typer.main import get_command

from muapt.tui.commands import build_app

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def links(page):
    found = re.findall(r"\]\(([^)\s]+)\)", prose(page))
    return [link for link in found if not link.startswith("https://")]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def shown_commands(page):
    """Yield the arguments of each `muapt` in a shell block, up to any pipe."""
    for language, block in FENCE.findall(page.read_text("utf-8")):
        for line in block.splitlines() if language == "sh" else ():
            if shown := re.match(r"(?:\w+=\S+ )*muapt (.*)", line):
                words = shlex.split(shown[1], comments=True)
                yield list(takewhile(lambda word: word != "|", words))


@pytest.fixture(scope="module")
def commands():
    return get_command(build_app()).commands


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.is_file(), link
        assert not anchor or anchor in anchors(target), link


def test_every_page_that_the_code_names_exists():
    files = [
        file for top in ("engine", "tui", "benchmarks") for file in ROOT.glob(f"{top}/**/*.py")
    ]
    named = set(re.findall(r"docs/[\w-]+\.md", "".join(file.read_text("utf-8") for file in files)))
    assert named and named <= {f"docs/{page.name}" for page in PAGES}


def test_the_readme_lists_every_page():
    assert {f"docs/{page.name}" for page in PAGES[1:]} <= set(links(README))


def test_the_architecture_names_every_package():
    named = set(re.findall(r"`(\w+)`", prose(ROOT / "docs" / "architecture.md")))
    files = [file for top in ("engine", "tui") for file in ROOT.glob(f"{top}/*/**/__init__.py")]
    assert {file.parent.name for file in files} <= named


def test_the_page_of_commands_names_every_command(commands):
    assert set(commands) <= set(re.findall(r"`muapt (\w+)", prose(ROOT / "docs" / "commands.md")))


def test_every_command_that_is_shown_parses(commands):
    shown = [words for page in PAGES for words in shown_commands(page) if words]
    assert len(shown) > len(commands)
    for name, *arguments in shown:
        commands[name].make_context(name, arguments)  # raises on an unknown or missing word


def test_every_option_of_every_command_is_described(commands):
    described = set(re.findall(r"--[a-z-]+", "".join(page.read_text("utf-8") for page in PAGES)))
    options = {
        name
        for command in commands.values()
        for parameter in command.params
        for name in parameter.opts
        if name.startswith("--")
    }
    assert options <= described
