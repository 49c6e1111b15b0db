"""`nest serve` in a process of its own, on the loopback address."""

import http.client
import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, urlsplit

import pytest

ROOT = Path(__file__).parents[1]


@dataclass
class Server:
    process: subprocess.Popen
    address: str
    folder: Path

    @property
    def port(self):
        return urlsplit(self.address).port

    @property
    def token(self):
        return self.address.partition("token=")[2]

    def ask(self, path, body=None, headers=(), with_token=True):
        """The response, with its bytes as `data`."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        path += f"{'&' if '?' in path else '?'}token={self.token}" * with_token
        connection.request("GET" if body is None else "POST", path, body, dict(headers))
        response = connection.getresponse()
        response.data = response.read()
        connection.close()
        return response

    def post(self, path, **values):
        return json.loads(self.ask(path, json.dumps(values)).data)

    def add(self, name, data):
        stored = json.loads(self.ask(f"/file/upload?name={quote(name, safe='')}", data).data)
        return self.post("/change/add_files", names=[stored["name"]])

    def children(self):
        tasks = Path(f"/proc/{self.process.pid}/task")
        if not list(tasks.glob("*/children")):
            pytest.skip("this system does not list the children of a process")
        return [int(pid) for file in tasks.glob("*/children") for pid in file.read_text().split()]


@contextmanager
def served(folder):
    """Its settings and temporary files are in `folder`."""
    (folder / "tmp").mkdir()
    variables = {"NEST_CONFIG_DIR": str(folder / "settings"), "TMPDIR": str(folder / "tmp")}
    command = [sys.executable, "-m", "nest", "serve", "--port", "0", "--no-browser"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, cwd=ROOT, env=os.environ | variables
    ) as process:
        try:
            yield Server(process, process.stdout.readline().strip(), folder)
        finally:
            process.terminate()


def wait_until(holds, seconds=60):
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.1)
