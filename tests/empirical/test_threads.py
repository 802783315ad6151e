from threading import Event

import pytest

import reform_games as rg
from reform_games.empirical.progress import advance
from reform_games.empirical.threads import meanwhile
from tests.support import tiny


def test_work_done_meanwhile_stops_when_the_block_fails():
    stopped = Event()

    def endless():
        try:
            while not stopped.wait(0.001):
                advance("Working", 0, 1)
        finally:
            stopped.set()

    with pytest.raises(ZeroDivisionError), meanwhile(endless, jobs=2):
        raise ZeroDivisionError
    cancelled = stopped.wait(30)
    stopped.set()
    assert cancelled


@pytest.mark.filterwarnings("ignore::reform_games.Notice")
def test_an_audit_is_the_same_on_one_thread_and_on_three():
    options = {"strategies": ["random"], "precision": 0.3, "budget": 64}
    one, three = (rg.to_json(rg.audit(tiny(), jobs=jobs, **options)) for jobs in (1, 3))
    assert one == three
