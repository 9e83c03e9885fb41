import os
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from kumitate.geometry import forks, kernels

pytestmark = pytest.mark.skipif(not forks.may_fork(), reason="this system has no fork")


@pytest.fixture(autouse=True)
def as_the_command_line(monkeypatch):
    monkeypatch.setattr(kernels, "sole_user", True)
    monkeypatch.setattr(forks, "core_count", lambda: 2)


def makers(parent, dies_at=None):
    for number in range(4):
        if number == dies_at and os.getpid() != parent:
            os._exit(1)
        yield number, os.getpid() == parent


def test_items_come_in_order_from_another_process():
    assert list(forks.ahead(makers(os.getpid()), 4)) == [(n, False) for n in range(4)]


def test_what_a_dead_fork_owes_is_worked_out_here():
    assert list(forks.ahead(makers(os.getpid(), 2), 4)) == [(n, n >= 2) for n in range(4)]


def test_a_host_program_is_never_forked(monkeypatch):
    monkeypatch.setattr(kernels, "sole_user", False)
    assert all(here for _, here in forks.ahead(makers(os.getpid()), 4))


def test_a_thread_is_never_forked():
    with ThreadPoolExecutor(1) as pool:
        made = pool.submit(lambda: list(forks.ahead(makers(os.getpid()), 4))).result()
    assert all(here for _, here in made)


def test_work_that_is_not_needed_after_all_leaves_no_process():
    before = set(psutil.Process().children())
    with forks.in_case(time.sleep, [600]):
        assert len(set(psutil.Process().children()) - before) == 1
    assert set(psutil.Process().children()) <= before
