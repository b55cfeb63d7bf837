"""A TLS relay between a registrar's agent and a registry, which records frames and can tamper with them.

An action takes an `Exchange`, and returns the reply to send, or None to close the connection.
"""

import contextlib
import re
import socket
import ssl
import struct
import threading
from xml.etree import ElementTree

from .epp import PORT, framed
from .process import DEADLINE, until

LOCK = "clientUpdateProhibited"


class Unframed(bytes):
    """A reply that is sent without a length before it."""


def _read_frame(stream):
    header = stream.read(4)
    if len(header) < 4:
        raise ConnectionError("closed")
    return stream.read(struct.unpack("!I", header)[0] - 4)


def _kind(command):
    """An update is a `change` of DS records, or does `lift` or `restore` the lock."""
    verb = command.find("{*}command/*")
    if verb is None:
        return "hello"
    if verb.get("op") == "ack":
        return "ack"
    if not verb.tag.endswith("}update"):
        return verb.tag.partition("}")[2]
    parts = {"lift": f".//{{*}}rem/*[@s='{LOCK}']", "change": "{*}command/{*}extension/{*}update",
             "restore": f".//{{*}}add/*[@s='{LOCK}']"}
    return "+".join(part for part, path in parts.items() if command.find(path) is not None)


class Exchange:
    """A command and its way to the registry. The greeting is one with no command."""

    def __init__(self, command, ask):
        self.command, self._ask = command, ask
        self.xml = ElementTree.fromstring(command or "<none/>")
        self.kind = _kind(self.xml) if command else "greeting"
        name = self.xml.findtext(".//{*}name")
        self.domain = name and f"{name}."

    def forward(self):
        return self._ask(self)

    def texts(self, path):
        return [node.text for node in self.xml.iterfind(path)]


def lose_command(exchange):
    return None


def lose_reply(exchange):
    exchange.forward()


def answering(code, message="As scripted"):
    """The registry never sees the command."""
    return lambda exchange: (
        f'<epp xmlns="urn:ietf:params:xml:ns:epp-1.0"><response><result code="{code}"><msg>{message}</msg>'
        f"</result><trID><clTRID>{exchange.xml.findtext('.//{*}clTRID')}</clTRID><svTRID>relay</svTRID>"
        "</trID></response></epp>").encode()


def replacing(pattern, replacement):
    return lambda exchange: re.sub(pattern, replacement, exchange.forward().decode(), flags=re.S).encode()


class Hold:
    """Keeps a command, or with `forwarded` its reply, until `release`."""

    def __init__(self, forwarded=False):
        self._forwarded, self._then = forwarded, lose_command
        self._reached, self._released = threading.Event(), threading.Event()

    def __call__(self, exchange):
        reply = exchange.forward() if self._forwarded else None
        self._reached.set()
        self._released.wait(DEADLINE)
        return reply or self._then(exchange)

    def wait(self):
        until(self._reached.is_set, "the command to hold")

    def release(self, then=Exchange.forward):
        self._then = then
        self._released.set()


class Upstream:
    """The registry's side of all relays. Logins are slow by design, so equal ones share a session."""

    def __init__(self, connect):
        self._connect, self._sessions, self._lock = connect, {}, threading.Lock()
        self.greeting = connect().greeting.xml.encode()

    def ask(self, login, exchange):
        key = re.sub(rb"<clTRID>.*</clTRID>", b"", login)
        if exchange.kind == "logout":
            return answering(1500)(exchange)
        with self._lock:
            if exchange.kind == "login" and key in self._sessions:
                return answering(1000)(exchange)
            session = self._sessions.get(key) or self._connect()
            response = session.send(exchange.command)
            if response.code == 1000:
                self._sessions[key] = session
        return response.xml.encode()


class Relay:
    def __init__(self, address, upstream, context):
        self.address, self.context, self._upstream = address, context, upstream
        self.exchanges, self.frames, self.faults, self.client_names = [], [], [], []
        self.connections = 0
        self._rules, self._sockets = [], []
        self._listener = socket.create_server((address, PORT))
        threading.Thread(target=self._accept, daemon=True).start()

    def on(self, kind, action, child=None, skip=0, times=1):
        """Use an action for the next `times` commands of a kind, after letting `skip` pass."""
        self._rules.append({"kind": kind, "domain": child and child.name, "action": action, "skip": skip,
                            "times": times})
        return action

    def always(self, kind, action, child=None):
        self.on(kind, action, child, times=float("inf"))

    def mend(self):
        self._rules = []

    def seen(self, kind, child=None):
        return [each for each in self.exchanges
                if each.kind == kind and (not child or each.domain == child.name)]

    def story(self, child):
        """The kinds of the commands about a domain, in order."""
        return " ".join(each.kind for each in self.exchanges if each.domain == child.name)

    def forget(self):
        self.exchanges = []

    def hang_up(self):
        for each in self._sockets:
            with contextlib.suppress(OSError):
                socket.socket.shutdown(each, socket.SHUT_RDWR)

    def close(self):
        with contextlib.suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()
        self.hang_up()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._serve, args=[self._listener.accept()[0]], daemon=True).start()

    def _serve(self, plain):
        self.connections += 1
        plain.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        try:
            with self.context.wrap_socket(plain, server_side=True) as client, client.makefile("rb") as stream:
                self._sockets.append(client)
                self.client_names += dict((client.getpeercert() or {}).get("subjectAltName", ())).values()
                self._pass_on(client, stream)
        except (ConnectionError, ssl.SSLError):
            pass
        except Exception as fault:
            self.faults.append(fault)

    def _pass_on(self, client, commands):
        login = b""

        def ask(exchange):
            nonlocal login
            login = exchange.command if exchange.kind == "login" else login
            reply = self._upstream.ask(login, exchange) if exchange.command else self._upstream.greeting
            self.frames.append(reply)
            return reply

        exchange = Exchange(None, ask)
        while (reply := self._action_for(exchange)(exchange)) is not None:
            client.sendall(reply if isinstance(reply, Unframed) else framed(reply))
            self.frames.append(command := _read_frame(commands))
            exchange = Exchange(command, ask)

    def _action_for(self, exchange):
        self.exchanges.append(exchange)
        for rule in self._rules:
            if rule["kind"] == exchange.kind and rule["domain"] in (None, exchange.domain) and rule["times"]:
                if not rule["skip"]:
                    rule["times"] -= 1
                    return rule["action"]
                rule["skip"] -= 1
        return Exchange.forward
