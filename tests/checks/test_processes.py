"""A command's worker processes start, work and stop with it."""

import os
import signal
import sys

import pytest

from harmsim.batch import processes as module


def test_one_core_gets_no_workers(monkeypatch):
    monkeypatch.setattr(module, "core_count", lambda: 1)
    with module.processes(4) as pool:
        assert pool is None


@pytest.mark.skipif(sys.platform == "win32", reason="signals and process ids are POSIX's")
def test_a_worker_never_sees_ctrl_c_and_is_gone_afterwards(monkeypatch):
    monkeypatch.setattr(module, "core_count", lambda: 2)
    with module.processes(4) as pool:
        assert signal.SIGINT in pool.submit(signal.pthread_sigmask, signal.SIG_BLOCK, ()).result()
        assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, ())
        worker = pool.submit(os.getpid).result()
        assert worker != os.getpid()
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)
