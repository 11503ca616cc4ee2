"""Time one command: `stopwatch.py OUTPUT LIMIT COMMAND...` prints its exit code and its cost.

A child's peak memory starts at its parent's size, so the parent has to be as small as this one.
After LIMIT seconds, unless that is 0, the command is ended with all that it started.
"""

import json
import os
import signal
import sys
import time

if __name__ == "__main__":
    output, limit, *command = sys.argv[1:]
    redirect = (os.POSIX_SPAWN_OPEN, 1, output, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)
    started = time.perf_counter()
    child = os.posix_spawnp(command[0], command, os.environ, file_actions=[redirect], setpgroup=0)
    for number in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: os.killpg(child, signal.SIGKILL))
    signal.setitimer(signal.ITIMER_REAL, float(limit))
    _, status, usage = os.wait4(child, 0)
    wall, cpu = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps([os.waitstatus_to_exitcode(status), wall, cpu, peak]))
