"""A name server that does what a test tells it to, and remembers what it was asked.

A script is a function of one `Request`. It may reply any number of times, with anything.
"""

import collections
import contextlib
import functools
import selectors
import socket
import struct
import threading
import time

import dns.flags
import dns.message
import dns.query
import dns.rdatatype


def honest(request):
    request.send(request.answer())


def silent(request):
    pass


def editing(change):
    """A script that passes each honest answer through `change` first."""
    def script(request):
        reply = request.answer()
        change(reply)
        request.send(reply)
    return script


def relaying_to(address):
    """A script that stands in front of another server, to show what that server is asked."""
    def script(request):
        request.send(dns.query.tcp(request.query, address, timeout=5))
    return script


def open_socket(address, port, kind=socket.SOCK_DGRAM):
    sock = socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET, kind)
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
    sock.bind((address, port))
    return sock


class Request:
    def __init__(self, server, wire, sock, client):
        self.server, self.socket, self.client = server, sock, client
        self.tcp = sock.type == socket.SOCK_STREAM
        self.time = time.monotonic()
        self.query = dns.message.from_wire(wire)
        self.owner = self.query.question[0].name
        self.name = self.owner.to_text().lower()
        self.type = dns.rdatatype.to_text(self.query.question[0].rdtype)
        server.attempts[self.name, self.type] += 1
        self.attempt = server.attempts[self.name, self.type]

    def __repr__(self):
        return f"<{self.name} {self.type} over {'TCP' if self.tcp else 'UDP'}, attempt {self.attempt}>"

    def empty_answer(self):
        """Authoritative NODATA. For CDS it reads as "no signal", which shows when a forgery is believed."""
        reply = dns.message.make_response(self.query)
        reply.flags |= dns.flags.AA
        return reply

    def answer(self):
        """The right reply at a zone's apex. Every other name looks like an empty, unsigned zone."""
        reply = self.empty_answer()
        if edition := self.server.editions.get(self.name):
            reply.answer = edition.find(self.owner, self.type)
            if not reply.answer:
                reply.authority = edition.find(self.owner, "SOA") + edition.find(self.owner, "NSEC")
        return reply

    def send(self, reply, source=None):
        """Send a message or raw octets; over UDP, from another (address, port) if `source` says so."""
        wire = reply if isinstance(reply, bytes) else reply.to_wire(max_size=65535)
        if self.tcp:
            self.socket.sendall(struct.pack("!H", len(wire)) + wire)
        elif source:
            with open_socket(*source) as other:
                other.sendto(wire, self.client)
        else:
            self.socket.sendto(wire, self.client)

    def hang_up(self):
        with contextlib.suppress(OSError):  # The client may have hung up first.
            self.socket.shutdown(socket.SHUT_RDWR)


class ScriptedServer:
    """Serves UDP and TCP from a thread. `script` may be replaced at any time."""

    def __init__(self, address, script, port=53):
        self.address, self.script = address, script
        self.editions, self.requests, self.attempts = {}, [], collections.Counter()
        self._failure, self._running, self._lock = None, True, threading.Lock()
        self._selector = selectors.DefaultSelector()
        listener = open_socket(address, port, socket.SOCK_STREAM)
        listener.listen(128)
        self._selector.register(listener, selectors.EVENT_READ, self._accept)
        self._selector.register(open_socket(address, port), selectors.EVENT_READ, self._datagram)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def load(self, editions):
        self.editions = {edition.name: edition for edition in editions}

    def settle(self):
        pass

    def asked(self, rdtype, name=None):
        return [each for each in self.requests if each.type == rdtype and name in (None, each.name)]

    def release(self):
        """For a server that has been silent: answer all that it was asked, and be honest from now on."""
        with self._lock:
            self.script = honest
            for request in self.requests:
                honest(request)

    def stop(self):
        """Close the sockets, and raise whatever went wrong in a script."""
        if self._running:
            self._running = False
            self._thread.join()
            for key in self._selector.get_map().values():
                key.fileobj.close()
            self._selector.close()
            if self._failure:
                raise self._failure

    def _serve(self):
        while self._running:
            for key, _ in self._selector.select(0.01):
                try:
                    key.data(key.fileobj)
                except ConnectionError:
                    pass  # The agent may hang up whenever it has heard enough.
                except Exception as error:
                    self._failure = error

    def _handle(self, wire, sock, client):
        request = Request(self, wire, sock, client)
        with self._lock:
            self.requests.append(request)
            self.script(request)

    def _datagram(self, sock):
        wire, client = sock.recvfrom(65535)
        self._handle(wire, sock, client)

    def _accept(self, listener):
        sock, client = listener.accept()
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        reader = functools.partial(self._stream, client, bytearray())
        self._selector.register(sock, selectors.EVENT_READ, reader)

    def _stream(self, client, buffer, sock):
        data = sock.recv(65535)
        if not data:
            self._selector.unregister(sock)
            sock.close()
        buffer += data
        while len(buffer) >= (end := 2 + int.from_bytes(buffer[:2], "big")):
            wire = bytes(buffer[2:end])
            del buffer[:end]
            self._handle(wire, sock, client)
