from benchmarks.accuracy.muap_measures import true_firings
from muapt.engine.session import open_session


async def test_the_report_scrolls_and_says_when_it_is_out_of_date(operate, record_path, simulation):
    session = open_session(record_path)
    session.commit("made", session.decomposition, true_firings(simulation))
    async with operate(session) as operator:
        await operator.press("P")
        assert "amplitude  duration" in operator.pane("report")
        await operator.press("end")
        assert "Pooled over 1 site" in operator.pane("report")
        await operator.press("u")
        assert "out of date" in operator.pane("report")
        await operator.press("P", "home")
        assert "There is no unit" in operator.pane("report")
