"""What the end-to-end tests share. They run the program that $PAVANE names, or else build/pavane."""
import json
import os
import resource
import subprocess
import tempfile
import textwrap
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAVANE = os.path.abspath(os.environ.get("PAVANE", ROOT / "build" / "pavane"))
BUILD = Path(os.environ.get("PAVANE_BUILD", Path(PAVANE).parent))
CASES = ROOT / "tests" / "cases"
PROTOCOLS = ROOT / "protocols"
EXIT_STATUS = {"verified": 0, "violated": 1, "error": 2, "unknown": 3}


def pavane(*arguments, stdin="", env=None, timeout=120, **options):
    """The finished process, with its output as text. `env` is added to the environment."""
    return subprocess.run([PAVANE, *map(str, arguments)], input=stdin, capture_output=True, encoding="utf-8",
                          env={**os.environ, **(env or {})}, timeout=timeout, check=False, **options)


def check_json(*arguments, **options):
    """The JSON report of `pavane check`, whose verdict must agree with the exit status."""
    done = pavane("check", "--format", "json", *arguments, **options)
    assert done.returncode in EXIT_STATUS.values(), f"exit status {done.returncode}: {done.stderr}"
    report = json.loads(done.stdout)
    assert done.returncode == EXIT_STATUS[report["verdict"]], f"exit status {done.returncode} for {report['verdict']}"
    return report


def obligations(report, **fields):
    """The obligations of a JSON report that have these fields, as in obligations(report, verdict="fails")."""
    return [obligation for protocol in report["protocols"] for obligation in protocol["obligations"]
            if all(obligation[name] == value for name, value in fields.items())]


def step(sender, receiver, label, **payload):
    return {"from": sender, "to": receiver, "label": label, "payload": payload}


def json_lines(steps):
    return "".join(json.dumps(each) + "\n" for each in steps)


def limited(*, memory=None, file_size=None):
    """The options that run the program with this many bytes at most."""
    def set_limits():
        for kind, most in ((resource.RLIMIT_AS, memory), (resource.RLIMIT_FSIZE, file_size)):
            if most:
                resource.setrlimit(kind, (most, most))
    return {"preexec_fn": set_limits}


class PavaneTest(unittest.TestCase):
    """A test with an empty folder of its own, in which it runs the program."""

    maxDiff = None

    def setUp(self):
        temporary = tempfile.TemporaryDirectory(prefix="pavane-test-")
        self.addCleanup(temporary.cleanup)
        self.folder = Path(temporary.name)

    def write(self, name, contents):
        """Makes a file in the folder, from bytes or from text that is dedented, and gives its path."""
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents if isinstance(contents, bytes) else textwrap.dedent(contents).encode())
        return path

    def pavane(self, *arguments, status=None, **options):
        done = pavane(*arguments, **{"cwd": self.folder, **options})
        if status is not None:
            self.assertEqual(done.returncode, status, done.stdout[-2000:] + done.stderr[-2000:])
        return done

    def output(self, *command, status=0, **options):
        """All that another program prints, when it is run in the folder."""
        done = subprocess.run([*map(str, command)], cwd=self.folder, capture_output=True, encoding="utf-8", check=False,
                              **options)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done.stdout + done.stderr

    def check_json(self, *arguments, **options):
        return check_json(*arguments, **{"cwd": self.folder, **options})
