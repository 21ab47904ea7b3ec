"""The example as its own process, with its own settings."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import pytest

MANAGE = [sys.executable, str(Path(__file__).parent.parent.parent / "example_project/manage.py")]


@pytest.fixture
def env(tmp_path):
    database = str(tmp_path / "shop.sqlite3")
    return {**os.environ, "DJANGO_SETTINGS_MODULE": "config.settings", "SHOP_DATABASE": database}


@contextmanager
def demo(env):
    """Run the demo, and yield its greeting once it listens."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [*MANAGE, "demo", "--port", str(port)]
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as server:
        try:
            greeting = ""
            for line in server.stdout:
                greeting += line
                if "curl" in line:
                    break
            while server.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.05)
            yield greeting
        finally:
            server.terminate()


def test_the_demo_serves_its_own_curl_line_and_loses_nothing_when_run_again(env):
    logins, ids = set(), []
    for _ in range(2):
        with demo(env) as greeting:
            logins.add(re.search(r"admin / \S{16}", greeting)[0])
            url, body = re.search(r"curl (\S+) .* -d '(.*)'", greeting).groups()
            request = Request(url, body.encode(), {"Content-Type": "application/json"})
            with build_opener(ProxyHandler({})).open(request, timeout=30) as response:
                ids.append(json.load(response)["id"])
    assert (len(logins), ids) == (1, [2, 3])


def test_the_openapi_schema_is_valid_and_has_no_warnings(env):
    command = [*MANAGE, "spectacular", "--validate", "--fail-on-warn"]
    result = subprocess.run(command, env=env, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    assert "postal_code" in result.stdout
