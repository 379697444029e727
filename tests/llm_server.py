"""Servers on 127.0.0.1 that speak OpenAI's protocol, well or badly, and a keyring in memory."""

import json
import socket
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import keyring.core
from keyring.backend import KeyringBackend

from sleepreview.explain import keys

DONE = b"data: [DONE]\n\n"
STALL = object()
"""In a script: say nothing more until the client hangs up."""
DROP = object()
"""In a script: close the connection in mid-body."""


def event(payload):
    return f"data: {json.dumps(payload)}\n\n".encode()


def chunk(text=None, finish=None, **delta):
    choice = {"index": 0, "delta": {"content": text, **delta}, "finish_reason": finish}
    return event({"id": "1", "object": "chat.completion.chunk", "choices": [choice]})


def reply(*pieces):
    return [*map(chunk, pieces), chunk(finish="stop"), DONE]


class LlmServer(ThreadingHTTPServer):
    """Answers every POST with `status`, `headers` and the bytes of `script`."""

    daemon_threads = False

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/v1"
        self.script, self.status = reply("Hello"), 200
        self.headers = {"Content-Type": "text/event-stream"}
        self.bodies, self.heard_headers = [], []
        self.stalled, self.hung_up = threading.Event(), threading.Event()

    def refuse(self, status, message="no"):
        self.status, self.headers = status, {"Content-Type": "application/json"}
        self.script = [json.dumps({"error": {"message": message}}).encode()]


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    timeout = 120

    def do_GET(self):
        self.server.heard_headers.append(self.headers)
        models = json.dumps({"data": [{"id": "small"}, {"id": "large"}]}).encode()
        self._answer(200, {"Content-Type": "application/json"}, [models])

    def do_POST(self):
        server = self.server
        server.heard_headers.append(self.headers)
        server.bodies.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self._answer(server.status, server.headers, server.script)

    def _answer(self, status, headers, script):
        with suppress(OSError):
            if status is STALL:
                return self._stall()
            self.send_response(status)
            for item in {**headers, "Transfer-Encoding": "chunked", "Connection": "close"}.items():
                self.send_header(*item)
            self.end_headers()
            for part in (*script, b""):
                if part is DROP:
                    return None
                if part is STALL:
                    return self._stall()
                self.wfile.write(b"%x\r\n%s\r\n" % (len(part), part))
        return None

    def _stall(self):
        self.close_connection = True
        self.server.stalled.set()
        with suppress(ConnectionError):
            self.rfile.read(1)
        self.server.hung_up.set()

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    with LlmServer() as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.005,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()


class MemoryKeyring(KeyringBackend):
    priority = 5

    def __init__(self):
        self.passwords = {}

    def get_password(self, service, username):
        return self.passwords.get(username)

    def set_password(self, service, username, password):
        self.passwords[username] = password

    def delete_password(self, service, username):
        del self.passwords[username]


def isolate(monkeypatch):
    """Keep a test from the user's keys, and from every other host. Gives its keyring."""
    look_up = socket.getaddrinfo

    def only_loopback(host, *args, **kwargs):
        assert host in ("127.0.0.1", b"127.0.0.1"), f"a test looked up {host}"
        return look_up(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
    monkeypatch.setattr(keyring.core, "_keyring_backend", memory := MemoryKeyring())
    monkeypatch.setattr(keys, "_until_exit", {})
    for name in ("OPENAI_API_KEY", "OPENAI_BASE_URL"):
        monkeypatch.delenv(name, raising=False)
    return memory
