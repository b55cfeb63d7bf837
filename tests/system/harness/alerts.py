"""Those who are told: a mail server, a monitoring agent and a webhook's receiver."""

import asyncio
import email
import email.policy
import http.server
import json
import re
import threading

from aiosmtpd.controller import Controller

from .primaries import BindPrimary
from .process import until
from .zones import Key

OPERATOR_HOST = "ns3.example.net."
AGENT_DOMAIN = f"errors.{OPERATOR_HOST}"
OPERATOR, TECH, REGISTRANT = "dns@host.example", "tech@shop.example", "owner@home.example"


def breaking(child):
    """Have a child ask for a key that it does not have, which is `would-break`."""
    child.zone.request(Key())
    return child


def refused_child(world, label="child", hosts=None):
    child = breaking(world.child(label, hosts).secure())
    child.zone.rname = OPERATOR.replace("@", ".") + "."
    return child


def enrol(world, agent, *children):
    """Import the parent, and give these children their contacts."""
    agent.run("import", world.publish())
    agent.run("set", *(child.name for child in children), "--tech", TECH, "--registrant", REGISTRANT)


def pass_days(database, days):
    """As if every problem had begun, and been told of, that much earlier."""
    span = f"interval '{days} days'"
    database.sql(f"UPDATE cdsagent.told SET next_at = next_at - {span};"
                 f"UPDATE cdsagent.mailbox SET rested_at = rested_at - {span};"
                 f"UPDATE cdsagent.schedule SET trouble_since = trouble_since - {span}")


class MailServer:
    """It answers each message with `answer`, but not while `stalled`."""

    address, port = "127.53.4.1", 2525
    endpoint = f"{address}:{port}"

    def __init__(self):
        self.mails, self.offered, self.answer, self.stalled = [], 0, "250 OK", False
        self._controller = None
        self.start()

    def start(self, **options):
        self.stop()
        self._controller = Controller(self, self.address, self.port, server_hostname="mail.example",
                                      ready_timeout=20, **options)
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
        self._controller = None

    async def handle_DATA(self, server, session, envelope):
        answer = self.answer
        self.offered += 1
        while self.stalled:
            await asyncio.sleep(0.01)
        if answer.startswith("250"):
            mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
            mail.recipients = envelope.rcpt_tos
            self.mails.append(mail)
        return answer

    def take(self):
        """The mails since the last call, by recipient. None may have had two."""
        mails, self.mails = self.mails, []
        by_recipient = {recipient: mail for mail in mails for recipient in mail.recipients}
        assert len(by_recipient) == len(mails), [(mail.recipients, mail["Subject"]) for mail in mails]
        return by_recipient

    def subjects(self):
        return {recipient: mail["Subject"] for recipient, mail in self.take().items()}


class Monitor(BindPrimary):
    def __init__(self, folder):
        super().__init__(folder, "127.53.4.2", AGENT_DOMAIN,
                         "$TTL 0\n@ SOA monitor.example.net. . 1 1 1 1 0\n@ NS monitor.example.net.\n"
                         "* TXT thanks\n")

    def configuration(self):
        return super().configuration().replace("options {", "options {\n    querylog yes;")

    def join(self, world):
        """`host` is the NS name that the agent domain is below."""
        world.host("monitor.example.net.", self)
        world.zones["example.net."].set(AGENT_DOMAIN, "NS", ["monitor.example.net."])
        self.host = world.host(OPERATOR_HOST, world.nsd.server)
        self._read = len(self.service.log.read_text())

    def reports(self):
        """Each report so far as (child, code)."""
        pattern = rf"query: _er\.59\.(\S+\.)(\d+)\._er\.\S*{re.escape(AGENT_DOMAIN[:-1])} IN TXT"
        found = re.findall(pattern, self.service.log.read_text()[self._read:])
        return [(child, int(code)) for child, code in found]

    def await_report(self, child, code):
        until(lambda: (child.name, code) in self.reports(), f"report {code} on {child.name}")


class Portal(http.server.HTTPServer):
    """Takes the webhook's posts, after refusing as many as `refusals` says."""

    url = "http://127.53.4.3:8080/events"

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            refused = self.server.refusals > 0
            self.server.refusals -= refused
            if not refused:
                self.server.posts.append((self.headers, body))
            self.send_response(503 if refused else 204)
            self.end_headers()

    def __init__(self):
        super().__init__(("127.53.4.3", 8080), self.Handler)
        self.posts, self.refusals = [], 0
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def server_bind(self):
        """Without the look-up of its own name that the base class makes."""
        super(http.server.HTTPServer, self).server_bind()

    def events(self):
        return [json.loads(body) for _, body in self.posts]
