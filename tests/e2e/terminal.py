"""The program on a pseudo-terminal."""
import fcntl
import os
import pty
import re
import select
import signal
import struct
import subprocess
import termios
import time

from support import PAVANE

PATIENCE = 60


class Terminal:
    """Runs the program in a test's folder, which is also its home, until the test ends."""

    def __init__(self, test, *arguments, **environment):
        self.controller, self.device = pty.openpty()
        fcntl.ioctl(self.device, termios.TIOCSWINSZ, struct.pack("4H", 40, 200, 0, 0))
        inherited = {name: value for name, value in os.environ.items()
                     if name not in ("NO_COLOR", "XDG_STATE_HOME", "PAVANE_HISTORY", "EDITRC")}

        def take_terminal():
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            fcntl.ioctl(0, termios.TIOCSCTTY, 0)

        self.process = subprocess.Popen(
            [PAVANE, *map(str, arguments)], stdin=self.device, stdout=self.device, stderr=self.device,
            cwd=test.folder, env={**inherited, "TERM": "xterm", "HOME": str(test.folder), **environment},
            start_new_session=True, preexec_fn=take_terminal)
        test.addCleanup(self.close)
        self.unread = b""

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.controller)
        os.close(self.device)

    def press(self, keys):
        os.write(self.controller, keys.encode())

    def until(self, pattern):
        """All that is shown up to the pattern."""
        deadline = time.monotonic() + PATIENCE
        while not (found := re.search(pattern.encode(), self.unread)):
            assert select.select([self.controller], [], [], max(0, deadline - time.monotonic()))[0], self.unread
            self.unread += os.read(self.controller, 65536)
        shown, self.unread = self.unread[:found.end()], self.unread[found.end():]
        return shown.decode()

    def until_the_end(self):
        """The device stays open for `is_cooked`, so a mark stands in for the end of the file."""
        self.process.wait(PATIENCE)
        os.write(self.device, b"\0")
        return self.until("\0")[:-1]

    def is_cooked(self):
        return bool(termios.tcgetattr(self.device)[3] & termios.ICANON)
