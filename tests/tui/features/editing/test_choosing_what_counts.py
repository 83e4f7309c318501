"""Labelling, excluding, selecting and renumbering from the keyboard."""

from muapt.engine.session import open_session


async def test_the_keys_choose_what_an_export_holds(operate, record_path, tmp_path):
    session = open_session(record_path)
    session.decompose()
    async with operate(session) as operator:
        await operator.press("2", "j", *"mix two shapes", "enter")
        unit = session.decomposition.units[2]
        assert (unit.label, unit.note) == ("mixed", "two shapes")
        await operator.press("B", *"0 0.5", "enter")
        assert session.decomposition.firings.time_s[0] >= 0.5
        await operator.press("home")
        assert "excluded" in operator.pane("signal")
        await operator.press("*", *"2 to 1", "enter", "W", "ctrl+u", *str(tmp_path / "a.csv"))
        await operator.press("enter", "enter")
        rows = [line.split(",") for line in (tmp_path / "a.csv").read_text().splitlines()[1:]]
        assert rows and all(0.5 <= float(row[0]) < 1 and row[1] == "2" for row in rows)
        await operator.press("B", "y", "enter", "@", "s", "enter")
        assert not session.decomposition.excluded_s
        assert session.history()[-1].label == "renumber units by size"
        await operator.press("B", *"1 1.5", "enter", "D")
        assert session.history()[-1].label.startswith("decompose")
        assert not len(session.decomposition.firings.between(1, 1.5))
        assert len(session.decomposition.firings.between(0, 0.5))
