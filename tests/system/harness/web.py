"""An HTTP client for the agent's two sites, and a small registry with a domain for each kind of verdict."""

import contextlib
import http.client
import json
import socket
import time
from urllib.parse import quote

from .epp import endpoint
from .outbox import made_up
from .process import DEADLINE, until
from .stored import import_csv, refusing
from .zones import DAY, SIGNALS, Key

SCORING = "rdap_reliability_scoring"
CONTACTS = "noc@private.test", "owner@private.test"

# Each would add an element or an attribute, in one context or another, if it were taken for markup.
MARKUP = "\"'></title><img src=x id=evil><script>evil=1</script>"
EVIL_LABEL = "".join(each if each.isalnum() else f"\\{ord(each):03}" for each in MARKUP)
EVIL_DOMAIN, EVIL_HOST = f"{EVIL_LABEL}.example", f"ns.{EVIL_LABEL}.example.net"
LONG_DOMAIN = f"{'w' * 63}.example"
EVIL_ASSESSMENT = {"scoreScheme": MARKUP, "scoreIssuer": f"{MARKUP}\u202e{'W' * 200}", "scoreValue": 7.5,
                   "scoreMaxValue": 20, "evidenceUri": "https://assessor.test/'onfocus='evil=1'&lt;"}


class Response:
    def __init__(self, response):
        self.status, self.headers, self.text = response.status, response.headers, response.read().decode()

    @property
    def json(self):
        return json.loads(self.text)


class Site:
    def __init__(self, address, port):
        self.address, self.endpoint = (address, port), endpoint(address, port)

    def url(self, path):
        return f"http://{self.endpoint}{path}"

    def connect(self, source=""):
        return socket.create_connection(self.address, DEADLINE, (source, 0))

    def request(self, path, method="GET", headers=(), source=""):
        """`headers` are pairs, so that one can come twice."""
        link = http.client.HTTPConnection(*self.address, timeout=DEADLINE, source_address=(source, 0))
        with contextlib.closing(link):
            link.putrequest(method, path, skip_host="Host" in dict(headers))
            for header in headers:
                link.putheader(*header)
            link.endheaders()
            return Response(link.getresponse())

    def get(self, path, status=200, **options):
        response = self.request(path, **options)
        assert response.status == status, f"{path}: {response.text}"
        return response

    def rdap(self, name, kind="domain"):
        return self.get(f"/rdap/{kind}/{escape(name)}").json

    def status(self, name):
        return self.get(f"/domain/{escape(name)}?format=json").json


def escape(text):
    return quote(text, safe="")


def serve(agent, *options, address="127.53.6.1", **settings):
    """The daemon, its public site and its operator's site."""
    public, admin = Site(address, 8080), Site(address, 8081)
    daemon = agent.daemon(*options, **{"http_listen": public.endpoint, "admin_listen": admin.endpoint,
                                       "http_rate_per_source": 0, **settings})
    return daemon, public, admin


def import_assessments(agent, *objects, options=(), status=0, **settings):
    """Each is a line of text, or a value to write as one."""
    path = agent.folder / "scores.json"
    path.write_text("".join(f"{each if isinstance(each, str) else json.dumps(each)}\n" for each in objects))
    return agent.run("assessment", "import", path.name, *options, status=status, **settings)


def rows(database, *but):
    """Every row with its version, which any write changes."""
    tables = [table for table in database.tables() if table.partition(".")[2] not in but]
    return sorted(database.sql(" UNION ALL ".join(f"SELECT '{table}', xmin::text, t::text FROM {table} t"
                                                  for table in tables)))


def _add_healthy(world):
    world.child("unsigned")
    world.child("rolled").secure().roll()
    world.child("booted").roll().announce()
    world.child("deleted").secure().zone.request_deletion()
    synced = world.child("synced").secure()
    synced.zone.request(synced.old)
    for label in ("off", "locked"):
        world.child(label).secure().roll()
    for label in ("manual", "removed", "rated"):
        world.child(label).secure()


def _add_ailing(world, third, lame):
    world.child("sha1").secure(5)
    world.child("expiring").secure().zone.inception = int(time.time()) - 12 * DAY
    world.child("broken").secure().zone.keys = [Key()]
    world.child("lame", [world.nsd, lame]).secure().roll()
    world.child("unvouched").roll()
    for label, hosts in (("split", None), ("outvoted", [world.nsd, world.knot, third])):
        child = world.child(label, hosts).secure().roll()
        child.variant(world.knot.server).request(child.old)
    forged = world.child("forged").secure().roll()
    forged.variant(world.knot.server).signers = dict.fromkeys(SIGNALS, [forged.new])
    early = world.child("early").secure().roll()
    early.variant(world.nsd.server).keys = [early.old]


class Showcase:
    """Swept once and then left alone, so that many tests can read it. None of them may change it."""

    def __init__(self, world, agent, database):
        self.agent, self.database = agent, database
        self.third, self.lame = world.scripted(), world.scripted(refusing)
        _add_healthy(world)
        _add_ailing(world, self.third, self.lame)
        self.children = {child.name.partition(".")[0]: child for child in world.children}
        self._import(world.publish())
        agent.run("run", "--once", blocking_statuses="Court-Order")
        # No interface takes markup as a status. Putting every scan off keeps the verdicts as they are.
        database.sql(f"SELECT cdsagent.set_ds('manual.example', '{{{made_up(7)[0]}}}');"
                     "SELECT cdsagent.set_ds('removed.example', '{}');"
                     "SELECT cdsagent.put_delegation('fresh.example', '{ns1.example.net}');"
                     f"UPDATE cdsagent.delegation SET statuses = ARRAY[$${MARKUP}$$] "
                     "WHERE name = 'rated.example.';"
                     "UPDATE cdsagent.schedule SET due_at = now() + '1 day', ready_at = now() + '1 day'")
        import_assessments(agent, {"domain": "rated.example", **EVIL_ASSESSMENT},
                           {"registrar": MARKUP, **EVIL_ASSESSMENT})
        _, self.public, self.admin = serve(agent, address="127.53.6.100")
        until(lambda: self.admin.request("/healthz").status == 200, "the daemon to sweep")

    def _import(self, zone_file):
        zone_file.write_text(zone_file.read_text() + f"""
{EVIL_DOMAIN}. NS {EVIL_HOST}.
{EVIL_DOMAIN}. NS ns1.example.net.
{LONG_DOMAIN}. NS {'w' * 63}.{'w' * 63}.example.net.
xn--bcher-kva.example. NS ns.xn--bcher-kva.example.
ns.xn--bcher-kva.example. A {self.lame.server.address}
ns.xn--bcher-kva.example. AAAA 2001:db8::1
""")
        self.agent.run("import", zone_file)
        contacts = ",".join(CONTACTS)
        import_csv(self.agent, "domain,registrar,statuses,automation,tech,registrant",
                   *(f"{label}.example,alpha,,yes,{contacts}" for label in ("rolled", "split", "unsigned")),
                   f"off.example,alpha,,no,{contacts}",
                   f"xn--bcher-kva.example,unrated,,no,{contacts}",
                   f"locked.example,beta,serverUpdateProhibited clientHold Court-Order,yes,{contacts}")
        self.agent.run("set", EVIL_DOMAIN, "rated.example", "--registrar", MARKUP)
