"""An editor as `pavane lsp` sees it: one open file, whose diagnostics are awaited after each edit."""
import json
import re
import subprocess
import time
from pathlib import Path
from typing import Any


class EditorSession:
    def __init__(self, pavane: str | Path, path: Path) -> None:
        self.server = subprocess.Popen([pavane, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.uri, self.version = path.as_uri(), 0
        self._send(id=1, method="initialize", params={"capabilities": {}})
        self._receive()
        self._send(method="textDocument/didOpen",
                   params={"textDocument": {"uri": self.uri, "version": 0, "text": path.read_text()}})
        self._diagnostics()

    def edit(self, text: str) -> tuple[float, list[dict[str, Any]]]:
        """The seconds until the first diagnostics of the new text, and those."""
        self.version += 1
        start = time.perf_counter()
        self._send(method="textDocument/didChange",
                   params={"textDocument": {"uri": self.uri, "version": self.version},
                           "contentChanges": [{"text": text}]})
        diagnostics = self._diagnostics()
        return time.perf_counter() - start, diagnostics

    def megabytes(self) -> float:
        """Of the server's resident memory, now."""
        return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{self.server.pid}/status").read_text())[0]) / 1024

    def close(self) -> None:
        self.server.kill()
        self.server.communicate()

    def _diagnostics(self) -> list[dict[str, Any]]:
        while (parameters := self._receive().get("params", {})).get("version") != self.version:
            pass
        return list(parameters["diagnostics"])

    def _send(self, **message: object) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def _receive(self) -> dict[str, Any]:
        assert self.server.stdout
        length = 0
        while header := self.server.stdout.readline().strip():
            length = int(header.split(b":")[1])
        if not length:
            raise EOFError("the language server has ended")
        return dict(json.loads(self.server.stdout.read(length)))
