"""How long a run takes to print its record and end, in each phase, after its time limit or a signal."""

import json
import signal
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

from documents import spawn
from phases import long_phases

AFTER = 2


def delay(words, number):
    process = spawn(*words, "--format", "json", *([] if number else ["--timeout", AFTER]))
    time.sleep(AFTER)
    start = time.monotonic()
    if number:
        process.send_signal(number)
    # A child that was left behind would hold the pipe open.
    record = json.loads(process.communicate()[0])
    assert record["stopped"] == ("signal" if number else "timeout"), record
    return time.monotonic() - start


with tempfile.TemporaryDirectory() as folder:
    print("| Phase | --timeout | SIGINT | SIGTERM | SIGXCPU |\n|---|--:|--:|--:|--:|")
    for phase, words in long_phases(Path(folder)).items():
        delays = [delay(words, number) for number in (None, signal.SIGINT, signal.SIGTERM, signal.SIGXCPU)]
        print(f"| {phase} | {' | '.join(f'{seconds:.2f} s' for seconds in delays)} |", flush=True)
