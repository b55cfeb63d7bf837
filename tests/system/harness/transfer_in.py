"""Primaries for `import` and `scan` to transfer from: BIND with TLS, Knot DNS, and one that misbehaves."""

import base64
import contextlib
import hashlib
import hmac
import socket
import ssl
import struct
import threading

import dns.message
import dns.rrset
import dns.tsig
from cryptography import x509
from cryptography.hazmat.primitives import serialization

from .primaries import KEY_NAME, BindPrimary, KnotPrimary, new_secret
from .process import DEADLINE, tool

ZONE = "parent.test."
TLS_NAME = "primary.test"
ALGORITHMS = ("hmac-sha1", "hmac-sha224", "hmac-sha384", "hmac-sha512")


class Certificates:
    """An authority, and a certificate from it for TLS_NAME."""

    def __init__(self, folder):
        self.key, self.chain = folder / "tls.key", folder / "chain.pem"
        own, authority, authority_key = folder / "own.pem", folder / "ca.pem", folder / "ca.key"
        new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes".split()
        tool(*new, "-subj", "/CN=authority", "-keyout", authority_key, "-out", authority)
        tool(*new, "-subj", f"/CN={TLS_NAME}", "-keyout", self.key, "-out", own, "-CA", authority,
             "-CAkey", authority_key, "-addext", f"subjectAltName=DNS:{TLS_NAME}")
        self.chain.write_text(own.read_text() + authority.read_text())
        self.own_pin, self.authority_pin = self._pin(own), self._pin(authority)

    @staticmethod
    def _pin(path):
        key = x509.load_pem_x509_certificate(path.read_bytes()).public_key()
        octets = key.public_bytes(serialization.Encoding.DER, serialization.PublicFormat.SubjectPublicKeyInfo)
        return hashlib.sha256(octets).hexdigest()


class TransferringBind(BindPrimary):
    """Transfers only with a key. Each of ALGORITHMS has one that is named after it."""

    def configuration(self):
        tls = self.certificates = Certificates(self.folder)
        allowed = "".join(f"key {name}; " for name in (KEY_NAME, *ALGORITHMS))
        options = f"listen-on port 853 tls own {{ {self.address}; }}; allow-transfer {{ {allowed}}};"
        keys = "".join(f'key {name} {{ algorithm {name}; secret "{self.secret}"; }};' for name in ALGORITHMS)
        usual = super().configuration().replace("allow-transfer { 127.0.0.0/8; };", options)
        return f'tls own {{ key-file "{tls.key}"; cert-file "{tls.chain}"; }};\n{keys}{usual}'


class TransferringKnot(KnotPrimary):
    def configuration(self):
        return super().configuration().replace("address: 127.0.0.0/8", f"key: {KEY_NAME}")


class ScriptedPrimary:
    """Sends `records`, one to a message. It signs by itself, since dnspython cannot leave messages out."""

    def __init__(self, folder, address, records):
        self.address, self.records = address, records
        self.secret, self.key_file = new_secret(), folder / "scripted.key"
        self.key_file.write_text(f"{KEY_NAME}:{self.secret}\n")
        self.server_names = []

    def tls(self, certificates, protocols=("dot",), version=ssl.TLSVersion.TLSv1_3):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(certificates.chain, certificates.key)
        context.set_alpn_protocols(protocols)
        context.maximum_version = version
        context.sni_callback = lambda _, name, __: self.server_names.append(name)
        return context

    @contextlib.contextmanager
    def serving(self, tls=None, **script):
        """Answers one request, on port 53. See `_messages` and `_send` for the script."""
        with socket.create_server((self.address, 53)) as listener:
            listener.settimeout(DEADLINE)
            thread = threading.Thread(target=self._serve, args=(listener, tls), kwargs=script)
            thread.start()
            try:
                yield f"axfr://{self.address}:53/{ZONE}"
            finally:
                thread.join()

    def _serve(self, listener, tls, **script):
        with contextlib.suppress(OSError), listener.accept()[0] as plain:
            plain.settimeout(DEADLINE)
            with tls.wrap_socket(plain, server_side=True) if tls else plain as connection:
                if request := connection.recv(4096):
                    self._send(connection, request[2:], **script)

    def _send(self, connection, request, tamper=lambda wires: wires, stall=False, **script):
        """`tamper` changes the list of messages after they are signed."""
        query = dns.message.from_wire(request, keyring=dns.tsig.Key(KEY_NAME, self.secret))
        for wire in tamper(list(self._messages(query, **script))):
            connection.sendall(struct.pack("!H", len(wire)) + wire)
        if stall:
            connection.recv(1)

    def _messages(self, query, unsigned=(), edit=lambda records: records, alter=lambda message: None):
        """`edit` changes the list of records, and `alter` each message, before they are signed."""
        covered, first = struct.pack("!H", len(query.mac)) + query.mac, True
        for index, text in enumerate(edit(self.records)):
            message = dns.message.Message(query.id)
            message.flags, message.question = 0x8400, list(query.question) if first else []
            name, ttl, rdclass, rdtype, data = text.split(None, 4)
            message.answer = [dns.rrset.from_text(name, int(ttl), rdclass, rdtype, data)]
            alter(message)
            wire = message.to_wire()
            covered += wire
            if index not in unsigned:
                wire, covered = self._signed(wire, covered, query, first)
            first = False
            yield wire

    def _signed(self, wire, covered, query, first):
        """The message with its TSIG record, and what the next MAC starts from (RFC 8945 §5.3.1)."""
        owner, class_and_ttl = query.keyname.to_wire(), struct.pack("!HI", 255, 0)
        algorithm = query.keyalgorithm.to_wire()
        timers = struct.pack("!HIH", 0, query.tsig[0].time_signed, 300)
        variables = owner + class_and_ttl + algorithm + timers + bytes(4) if first else timers
        secret = base64.b64decode(self.secret)
        mac = struct.pack("!H", 32) + hmac.digest(secret, covered + variables, "sha256")
        data = algorithm + timers + mac + wire[:2] + bytes(4)
        record = owner + struct.pack("!H", 250) + class_and_ttl + struct.pack("!H", len(data)) + data
        return wire[:10] + struct.pack("!H", 1) + wire[12:] + record, mac
