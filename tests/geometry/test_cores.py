import threading

import pytest

from kumitate.geometry import cores


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setattr(cores, "core_count", lambda: 3)


def test_results_keep_their_order_though_all_threads_work_at_once():
    together = threading.Barrier(3, timeout=30)

    def square(number):
        together.wait()
        return number**2

    assert cores.in_parallel(square, range(9)) == [number**2 for number in range(9)]


def test_an_error_in_another_thread_reaches_the_caller():
    together, caller = threading.Barrier(3, timeout=30), threading.current_thread()

    def work(_):
        together.wait()
        return 1 / (threading.current_thread() is caller)

    with pytest.raises(ZeroDivisionError):
        cores.in_parallel(work, range(3))
