from muapt.engine.session import open_session


async def test_the_analysis_takes_a_range_and_keeps_it_after_a_bad_one(operate, record_path):
    async with operate(open_session(record_path)) as operator:
        await operator.until(lambda: operator.app.settled)  # the automatic run
        await operator.press("Z")
        assert "median frequency, Hz" in operator.pane("analysis")
        await operator.press("t", "0", "space", "1", "enter")
        assert "From 0 to 1 s" in operator.pane("analysis")
        await operator.press("t", "9", "9", "enter")
        assert "There is no signal" in operator.pane("notice")
        assert "From 0 to 1 s" in operator.pane("analysis")
