"""The workbench outlives a signal file that is cut, and tells of backups that fail."""

import os

from muapt.engine import open_session


async def test_a_cut_file_is_told_on_every_screen_and_work_goes_on_with_it(operate, record_path):
    data = record_path.with_suffix(".dat")
    content = data.read_bytes()
    async with operate(open_session(record_path, guided=True)) as operator:
        await operator.press("n")
        kept = operator.state.decomposition
        os.truncate(data, 100)
        for key in "nu":
            await operator.press(key)
            assert "small.dat was cut short while it was open" in operator.pane("notice")
        await operator.pilot.resize_terminal(120, 40)
        for key in "twbIfhzOPZe":
            await operator.press(key, "right", "+", "escape")
        assert operator.app.session.decomposition is kept
        data.write_bytes(content)
        await operator.press("u")
        assert not operator.state.decomposition.units


async def test_the_header_tells_of_backups_that_fail(operate, record_path):
    async with operate(open_session(record_path, guided=True)) as operator:
        operator.app.session._store.backups.failure = "Their backup failed."
        await operator.until(lambda: "saved, NO BACKUP" in operator.pane("header"))
        assert "Their backup failed." in operator.pane("notice")
