import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from helpers import PROBLEMS, command, json_lines, launch, program

from harmsim.spice.runner import find_ngspice

NOT_A_NUMBER = r""""$REAL" "$@"
printf '\377%.0s' $(seq 64) | dd of="$4" bs=1 seek=4000 conv=notrunc"""


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("echo 'no such model'; exit 1", "no such model"),
        ("echo 'all quiet'", "wrote nothing. It said: all quiet"),
        ("echo 'thinking'; sleep 600", "was stopped"),
        ('echo rubbish > "$4"', "not a binary raw file"),
        ('"$REAL" "$@"; truncate -s 5000 "$4"', "cut short"),
        (
            NOT_A_NUMBER,
            "diverged",
        ),
    ],
)
def test_a_failing_ngspice_exits_3_with_its_own_words(tmp_path, study_file, script, words):
    fake = program(tmp_path / "fake", script)
    done = launch(
        "validate",
        study_file,
        "--json",
        HARMSIM_NGSPICE=fake,
        HARMSIM_TIMEOUT_S=2 if "sleep" in script else 60,
        REAL=find_ngspice(),
    )
    assert done.returncode == 3
    assert words in done.stderr
    assert set(json_lines(done)[0]) == {"study", "error"}


def test_only_validate_needs_ngspice(tmp_path, study_file):
    missing = {"HARMSIM_NGSPICE": tmp_path / "absent"}
    assert launch("solve", study_file, **missing).returncode == 0
    done = launch("validate", study_file, **missing)
    assert done.returncode == 3
    assert "apt-get install ngspice" in done.stderr


def test_the_users_settings_change_nothing(tmp_path, study_file):
    clean = launch("validate", study_file, "--json").stdout
    (tmp_path / ".spiceinit").write_text("option rshunt=10\nset filetype=ascii\n")
    settings = {"HOME": tmp_path, "SPICE_USERINIT_DIR": tmp_path, "SPICE_ASCIIRAWFILE": 1}
    assert launch("validate", study_file, "--json", cwd=tmp_path, **settings).stdout == clean != ""


def is_alive(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True).stdout
    return bool(state.strip()) and "Z" not in state


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_no_process_or_scratch_file(tmp_path, study_file, stop):
    scratch, pids = tmp_path / "scratch", Path(tmp_path / "pids")
    scratch.mkdir()
    fake = program(tmp_path / "fake", f'sleep 600 & echo $! >> "{pids}"; wait')
    process = subprocess.Popen(
        command("validate", study_file),
        env=os.environ | {"HARMSIM_NGSPICE": str(fake), "TMPDIR": str(scratch)},
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while process.poll() is None and not (pids.exists() and len(pids.read_text().split()) == 2):
        time.sleep(0.05)
    process.send_signal(stop)
    assert process.communicate(timeout=60)[1] == "harmsim: interrupted\n"
    assert process.returncode == 130
    assert not list(scratch.iterdir())
    assert not any(is_alive(pid) for pid in pids.read_text().split())


def test_an_interrupt_ends_a_long_search_too(tmp_path):
    started = tmp_path / "started"
    fake = program(tmp_path / "fake", f'touch "{started}"; exec "{find_ngspice()}" "$@"')
    process = subprocess.Popen(
        command("design", PROBLEMS / "hybrid-1.toml", "--evaluations", 10**9),
        env=os.environ | {"HARMSIM_NGSPICE": str(fake)},
        stderr=subprocess.DEVNULL,
    )
    while process.poll() is None and not started.exists():
        time.sleep(0.05)
    process.terminate()
    try:
        assert process.wait(timeout=60) == 130
    finally:
        process.kill()
