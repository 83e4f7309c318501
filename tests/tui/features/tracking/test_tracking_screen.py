from trials import trial_session


async def test_the_operator_overrules_links_and_renumbers(operate, tmp_path):
    trial_session(tmp_path, "a", 0, (4, 1, 5, 2)).close()
    session = trial_session(tmp_path, "b", 1, (1, 2, 3, 4, 5))
    before = session.decomposition
    async with operate(session) as operator:
        await operator.press("T", *"a.muapt", "enter")
        assert "4 of 5 units found again" in operator.pane("list")
        assert "theirs: MU 1" in operator.pane("templates")
        assert "ours: MU 4" in operator.pane("templates")
        await operator.press("c", "9", "enter")
        assert "no unit 9" in operator.pane("notice")
        await operator.press("c", "3", "enter", "down", "x")
        assert "3 of 6 units found again" in operator.pane("list")
        await operator.press("R")
        for old, new in {3: 1, 5: 3, 2: 4, 1: 5, 4: 6}.items():
            assert session.decomposition.train(new).tolist() == before.train(old).tolist()
        await operator.press("u")
        assert session.decomposition == before
