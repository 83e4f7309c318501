"""The number of cores that a job may use."""

import math

import pytest

from muapt.engine.model import cores

GROUPS = "sys/fs/cgroup"
OLD = f"{GROUPS}/cpu/cpu.cfs"


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, math.inf),
        ({f"{GROUPS}/cpu.max": "max 100000"}, math.inf),
        ({f"{GROUPS}/cpu.max": "150000 100000\n"}, 1.5),
        ({f"{OLD}_quota_us": "-1", f"{OLD}_period_us": "9"}, math.inf),
        ({f"{OLD}_quota_us": "300\n", f"{OLD}_period_us": "100"}, 3),
        (
            {
                "proc/self/cgroup": "0::/jobs/7\n",
                f"{GROUPS}/jobs/cpu.max": "200 100",
                f"{GROUPS}/jobs/7/cpu.max": "400 100",
                f"{GROUPS}/jobs/8/cpu.max": "100 100",
            },
            2,
        ),
    ],
)
def test_the_quota_is_the_least_of_the_own_group_and_those_above_it(tmp_path, files, expected):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cores.quota(tmp_path) == expected


@pytest.mark.parametrize(
    ("quota", "variable", "expected"),
    [(math.inf, "", 8), (2.5, "", 3), (0.2, "", 1), (math.inf, "2", 2), (4, "99", 4), (4, "x", 4)],
)
def test_the_cores_are_the_fewest_that_anything_allows(monkeypatch, quota, variable, expected):
    monkeypatch.setattr(cores.os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(cores, "quota", lambda: quota)
    monkeypatch.setenv("MUAPT_THREADS", variable)
    assert cores.cores() == expected
