from dataclasses import replace

from built_session import build, write_other


async def test_taking_every_version_ends_in_agreement_and_each_is_one_undo(operate, tmp_path):
    session = build(tmp_path)
    before, (dropped, moved) = session.decomposition, write_other(tmp_path, session)
    async with operate(session) as operator:
        await operator.press("V", *"other.csv", "enter", "a", "a", "a")
        firings = session.decomposition.firings
        assert dropped.time_s[0] not in firings.time_s
        assert firings.between(moved.time_s[0] - 1e-6, moved.time_s[0] + 1e-6).unit.tolist() == [2]
        assert firings.between(1.2139, 1.2141).unit.tolist() == [1]  # less their lag
        assert "100.0% agreement" in operator.pane("pairs")
        await operator.press("a")
        assert session.decomposition.train(4).size == 8
        assert "None." in operator.pane("disagreements")
        await operator.press(*"uuuu")
        assert session.decomposition == before
        assert "of 11" in operator.pane("disagreements")
        await operator.press("pagedown", "x")
        assert "of 3" in operator.pane("disagreements")


async def test_a_checkpoint_and_the_automatic_result_can_be_compared_with(operate, tmp_path):
    session = build(tmp_path)
    for name, count in ("one less", 1), ("three less", 2):
        before = session.decomposition
        session.commit("delete", before, replace(before, firings=before.firings[count:]))
        session.book.add_checkpoint(name, session.tree.head())
    async with operate(session) as operator:
        await operator.press("V", "enter")
        assert "of 3" in operator.pane("disagreements")
        await operator.press("o", *"one less", "enter")
        assert "of 2" in operator.pane("disagreements")
        for text in "nothing.eaf", "~nobody-here/x", "built.muapt", "built.hea", ".":
            await operator.press("o", *text, "enter")
            assert operator.state.refused
            assert "of 2" in operator.pane("disagreements")
