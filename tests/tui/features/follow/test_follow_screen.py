import asyncio

import pytest
from live_writer import SECOND, Writer, watching

from muapt.engine.model.target import parse_target
from muapt.tui.app import MuaptApp
from muapt.tui.core.pane import Pane
from muapt.tui.features.follow.screen import FollowScreen


@pytest.fixture
def writer(record_path):
    return Writer(record_path)


def test_the_screen_shows_sweeps_verdict_and_force_and_forgets_an_old_take(writer):
    screen = FollowScreen(watching(writer.header, parse_target("ramp:40,8")))

    async def until(pane, text):
        async with asyncio.timeout(240):
            while text not in screen.query_one(f"#{pane}", Pane).text:
                await asyncio.sleep(0.02)

    async def operate():
        async with MuaptApp(first=screen).run_test(size=(120, 36)) as pilot:
            await pilot.pause()
            await until("problem", "to appear")
            writer.begin()
            writer.up_to(4 * SECOND)
            await until("verdict", "GOOD")
            await until("sweeps", "triggered at")
            await until("force", "target 20")
            await pilot.press("t", *["up"] * 6)
            await until("force", "target 0")
            await until("sweeps", "nothing reaches")
            writer.begin()
            writer.up_to(SECOND)
            await until("header", "take 2")
            assert "GOOD" not in screen.query_one("#verdict", Pane).text

    asyncio.run(operate())
