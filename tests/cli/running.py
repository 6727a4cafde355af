"""Ways to run the command in tests."""

import shlex
import subprocess
import sys
import time
from contextlib import contextmanager
from types import SimpleNamespace

from mctp._cli import main

# One car drives the 30 x 40 rectangle, 140 long. The corner is 5 from the bank.
DEMO = """\
id,name,role,x,y
hq,,base,0,0
school,Escola São João,required,30,0
clinic,,required,0,40
corner,,optional,30,40
bank,,watched,33,44
"""


def command_runner(capsys):
    def run(line):
        code = main(shlex.split(line))
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err, rows=[row.split() for row in out.splitlines()])

    return run


@contextmanager
def started(line, **settings):
    """`python -m mctp` as a process, which does not outlive the test."""
    settings = {
        "stdout": subprocess.PIPE,
        "stderr": subprocess.PIPE,
        "encoding": "utf-8",
        "errors": "replace",
    } | settings
    with subprocess.Popen([sys.executable, "-m", "mctp", *shlex.split(line)], **settings) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return result
