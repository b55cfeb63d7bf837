"""The child's side of NOTIFY(CDS), built with dnspython."""

import dns.edns
import dns.message
import dns.name
import dns.opcode
import dns.query
import dns.rcode

from .process import DEADLINE, until

ADDRESS, PORT = "127.53.0.59", 5359
LISTEN = f"{ADDRESS}:{PORT}"


def report_channel(agent_domain):
    return dns.edns.GenericOption(18, dns.name.from_text(agent_domain).to_wire())


def notification(name, agent_domain=None, rdtype="CDS"):
    message = dns.message.make_query(name, rdtype, flags=0)
    message.set_opcode(dns.opcode.NOTIFY)
    if agent_domain:
        message.use_edns(options=[report_channel(agent_domain)])
    return message


def notify(name, agent_domain=None, *, to=ADDRESS, send=dns.query.udp, source=None):
    """Returns once it is acknowledged, from the address that it went to."""
    reply = send(notification(name, agent_domain), to, port=PORT, source=source, timeout=DEADLINE)
    assert reply.rcode() == dns.rcode.NOERROR


def listening(world, agent, *options, **settings):
    """A daemon that takes notifications, and has no scan due."""
    agent.run("import", world.publish())
    agent.run("run", "--once", **settings)
    return agent.daemon(*options, **{"notify_listen": LISTEN, **settings})


def await_quiet(database):
    """Wait until no scan is due or under way."""
    until(lambda: database.sql("SELECT count(*) FROM cdsagent.schedule WHERE due_at <= now()") == ["0"],
          "the scans to end")
