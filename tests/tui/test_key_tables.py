"""The keys of all screens together, and the manual's page of them."""

import re
from pathlib import Path

from muapt.tui.core.keys import key_name
from muapt.tui.key_tables import all_tables, manual


def test_no_key_does_two_things_on_a_screen_and_no_id_names_two_actions():
    helps = {}
    for table in all_tables():
        keys = [key_name(key) for binding in table.bindings for key in binding.keys]
        assert sorted(set(keys)) == sorted(keys)
        for binding in table.bindings:
            assert helps.setdefault(binding.id, binding.help) == binding.help


def test_the_manuals_page_of_keys_is_what_the_bindings_give():
    page = (Path(__file__).parents[2] / "docs" / "keys.md").read_text()
    assert "| `s` | Skip: this waveform belongs to no unit | `skip` |" in page
    assert page == manual(), "Run: make keys"


def test_every_key_that_a_message_names_is_a_binding():
    ids = {each.id for table in all_tables() for each in table.bindings}
    source = "".join(path.read_text() for path in Path(__file__).parents[2].glob("tui/**/*.py"))
    named = set(re.findall(r"""key_of\(["']([\w.]+)""", source))
    assert len(named) > 15
    assert {each for each in named if not {each, f"screen.{each}"} & ids} == set()
