"""The agent as an EPP server, and its clients: Net::EPP, and a bare TLS socket for what that cannot send."""

import contextlib
import datetime
import ipaddress
import itertools
import json
import os
import socket
import ssl
import struct
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from .epp_commands import EXTENSIONS, NAMESPACES, login
from .process import DEADLINE

ADDRESS, PORT = "127.53.5.1", 700
SCHEMAS = Path(os.environ["EPP_SCHEMAS"]) if os.environ.get("EPP_SCHEMAS") else None
# The project's schema files by namespace, which are used with those of SCHEMAS.
OWN_SCHEMAS = {NAMESPACES["var"]: Path(__file__).resolve().parents[3] / "docs/schemas/variants-1.0.xsd"}


def validate(frames, own=OWN_SCHEMAS):
    """Check frames against the schemas, if EPP_SCHEMAS names their folder."""
    if not SCHEMAS or not frames:
        return
    with tempfile.TemporaryDirectory() as name:
        imports = "".join(f'<import namespace="{uri}" schemaLocation="{path}"/>' for uri, path in own.items())
        schema = Path(name, "all.xsd")
        schema.write_text('<schema xmlns="http://www.w3.org/2001/XMLSchema">'
                          f'<include schemaLocation="{SCHEMAS.resolve()}/all.xsd"/>{imports}</schema>')
        files = {f"{number}.xml": frame for number, frame in enumerate(set(frames))}
        for file, frame in files.items():
            Path(name, file).write_bytes(frame.encode() if isinstance(frame, str) else frame)
        done = subprocess.run(["xmllint", "--noout", "--nonet", "--schema", schema, *files], cwd=name,
                              capture_output=True, text=True, timeout=DEADLINE)
    faults = [line for line in done.stderr.splitlines() if not line.endswith(" validates")]
    assert done.returncode == 0, (faults, files.get(faults[0].partition(":")[0]))


class Certificate:
    """An authority, or with an `issuer` the certificate of a host name and addresses. Both files are PEM."""

    def __init__(self, folder, name, issuer=None, addresses=(), intermediate=False):
        self.private = ec.generate_private_key(ec.SECP256R1())
        self.subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
        now, day = datetime.datetime.now(datetime.timezone.utc), datetime.timedelta(days=1)
        names = [x509.DNSName(name), *(x509.IPAddress(ipaddress.ip_address(each)) for each in addresses)]
        made = (x509.CertificateBuilder((issuer or self).subject, self.subject, self.private.public_key(),
                                        x509.random_serial_number(), now - day, now + day)
                .add_extension(x509.BasicConstraints(intermediate or not issuer, None), True)
                .add_extension(x509.SubjectAlternativeName(names), False)
                .sign((issuer or self).private, hashes.SHA256()))
        self.folder, self.path, self.key = folder, folder / f"{name}.pem", folder / f"{name}.key"
        self.path.write_bytes(made.public_bytes(serialization.Encoding.PEM))
        self.key.write_bytes(self.private.private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))

    def issue(self, name, *addresses):
        return Certificate(self.folder, name, self, addresses)


class Frame:
    """A greeting or response. Paths have the prefixes of NAMESPACES, and start at any depth."""

    def __init__(self, text):
        self.xml, self.root = text, ElementTree.fromstring(text)
        self.code = int(self.attribute("epp:result", "code") or 0)

    def __repr__(self):
        return self.xml

    def all(self, path):
        return self.root.findall(f".//{path}", NAMESPACES)

    def texts(self, path):
        return [node.text or "" for node in self.all(path)]

    def text(self, path):
        return next(iter(self.texts(path)), None)

    def attribute(self, path, name):
        return next((node.get(name) for node in self.all(path)), None)

    def records(self, path):
        return sorted(" ".join(field.text for field in node) for node in self.all(path))

    @property
    def ds(self):
        return self.records("secDNS:dsData")

    @property
    def statuses(self):
        return sorted(node.get("s") for node in self.all("domain:status"))

    @property
    def flag(self):
        return {"true": True, "1": True, "false": False, "0": False,
                None: None}[self.attribute("ds-automation:automation", "enabled")]


class Client:
    """What both kinds of client do. `send` gives None if the server has closed the connection."""

    def __call__(self, command, code=1000):
        response = self.send(command)
        assert response and response.code == code, f"wanted {code} for\n{command[:2000]}\ngot\n{response}"
        return response

    def login(self, registrar, extensions=EXTENSIONS):
        self(login(registrar, password_of(registrar), extensions))
        return self


class Relay:
    """One Perl process for all of a server's sessions, since Net::EPP is slow to load."""

    def __init__(self, frames):
        self.frames, self.numbers = frames, itertools.count()
        self.process = subprocess.Popen(["perl", Path(__file__).with_name("net-epp.pl")], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def call(self, *words):
        print(json.dumps(words), file=self.process.stdin, flush=True)
        result = json.loads(self.process.stdout.readline())
        self.frames += result["frames"]
        return result

    def close(self):
        self.process.kill()
        self.process.communicate()


class Session(Client):
    """A connection of Net::EPP::Simple. `greeting` is None if it was refused, and `error` then says why."""

    def __init__(self, server, certificate=None, **options):
        self.relay, self.number = server.relay, next(server.relay.numbers)
        files = {"cert": str(certificate.path), "key": str(certificate.key)} if certificate else {}
        self.simple("new", {"host": server.address, "port": PORT, "verify": 1, "timeout": DEADLINE,
                            "ca_file": str(server.authority.path), "reconnect": 0,
                            "login": 0, **files, **options})
        self.greeting = next(iter(self.frames), None)

    def simple(self, method, *arguments):
        """What a method of Net::EPP::Simple returns. `frames` are those that it read."""
        result = self.relay.call(self.number, method, *arguments)
        self.error, self.frames = result["error"], [Frame(text) for text in result["frames"]]
        return result["value"]

    def send(self, command):
        self.simple("exchange", command)
        return next(iter(self.frames), None)

    def close(self):
        self.simple("close")


def framed(command):
    octets = command.encode() if isinstance(command, str) else command
    return struct.pack("!I", len(octets) + 4) + octets


class Wire(Client):
    """A bare TLS connection. `greeting` is None if it was refused, and `error` then says why."""

    def __init__(self, server, certificate=None, source=None, version=None):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.load_verify_locations(server.authority.path)
        if certificate:
            context.load_cert_chain(certificate.path, certificate.key)
        if version:
            context.set_ciphers("DEFAULT:@SECLEVEL=0")
            context.minimum_version = context.maximum_version = version
        self.frames, self.greeting, self.error = server.frames, None, None
        self.socket = socket.create_connection((server.address, PORT), DEADLINE, source and (source, 0))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with self._noting_loss():
            self.socket = context.wrap_socket(self.socket, server_hostname=server.address)
            self.greeting = self.read()

    @contextlib.contextmanager
    def _noting_loss(self):
        try:
            yield
        except (ssl.SSLError, ConnectionError) as error:
            self.error = str(error)

    def _take(self, size):
        octets = b""
        with self._noting_loss():
            while len(octets) < size and (part := self.socket.recv(size - len(octets))):
                octets += part
        return octets

    def write(self, octets):
        with self._noting_loss():
            self.socket.sendall(octets)

    def read_text(self):
        header = self._take(4)
        return self._take(struct.unpack("!I", header)[0] - 4).decode() if header else None

    def read(self):
        if (text := self.read_text()) is None:
            return None
        self.frames.append(text)
        return Frame(text)

    def send(self, command):
        self.write(framed(command))
        return self.read()

    def close(self):
        self.socket.close()


def password_of(registrar):
    return f"pw-{registrar}-7Q"[-16:]


def endpoint(address, port):
    return f"[{address}]:{port}" if ":" in address else f"{address}:{port}"


class EppServer:
    """`close` validates `frames`, which has all that any client of it has read."""

    def __init__(self, agent, address=ADDRESS):
        self.agent, self.address = agent, address
        self.authority = Certificate(agent.folder, f"authority.{address}")
        self.certificate = self.authority.issue(f"epp.{address}.example", address)
        self.settings = {"epp_listen": endpoint(address, PORT), "tls_certificate": self.certificate.path,
                         "tls_key": self.certificate.key}
        self.frames, self.wires, self.daemon, self._relay = [], [], None, None

    @property
    def relay(self):
        self._relay = self._relay or Relay(self.frames)
        return self._relay

    def enrol(self, registrar, *options, **settings):
        """Give a registrar the password of `password_of`, and return the file that holds it."""
        path = self.agent.folder / f"{registrar}.password"
        path.write_text(password_of(registrar) + "\n")
        self.agent.run("registrar", "set", registrar, "--password-file", path, *options, **settings)
        return path

    def start(self, *registrars, **settings):
        for registrar in registrars:
            self.enrol(registrar, **settings)
        self.daemon = self.agent.daemon(**{**self.settings, **settings})
        return self

    def session(self, registrar=None, extensions=EXTENSIONS, **options):
        session = Session(self, **options)
        return session.login(registrar, extensions) if registrar else session

    def wire(self, registrar=None, extensions=EXTENSIONS, **options):
        self.wires.append(Wire(self, **options))
        return self.wires[-1].login(registrar, extensions) if registrar else self.wires[-1]

    def apply(self, registrar, command, *options, status=0, **settings):
        """The response of `epp apply`, which needs no daemon."""
        path = self.agent.folder / "command.xml"
        path.write_bytes(command.encode() if isinstance(command, str) else command)
        with path.open() as stdin:
            run = self.agent.start("epp", "apply", "--registrar", registrar, *options,
                                   popen={"stdin": stdin}, **settings)
        if not run.finish(status).stdout:
            return None
        self.frames.append(run.stdout)
        return Frame(run.stdout)

    def close(self):
        for client in filter(None, (self._relay, *self.wires)):
            client.close()
        validate(self.frames)
