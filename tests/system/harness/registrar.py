"""A registry for a registrar's agent to work with, and shorthand for tests of that role."""

import json
import ssl

from . import namespace
from .agent import Agent, summary
from .epp import PORT, EppServer, password_of, validate
from .process import until
from .relay import Relay, Upstream
from .stored import array, import_csv

CLIENT_ID = "registrar-1"
PASSWORD = password_of(CLIENT_ID)


def rolling(world, *labels, hosts=None):
    return [world.child(label, hosts or [world.nsd]).secure().roll() for label in labels]


def rolling_apart(world, *labels):
    """Each has a suffix of its own, LABEL.example."""
    return rolling(world, *(f"child.{label}" for label in labels))


def rescan_verdicts(agent, *children, **settings):
    by_name = {child.name: child for child in children}
    return {by_name[each["domain"]]: each for each in agent.lines("rescan", *by_name, "--wait", **settings)}


def rescan_all(agent, *children, **settings):
    return {child: summary(each) for child, each in rescan_verdicts(agent, *children, **settings).items()}


def stored(database, child, *columns):
    """Lists from the view `delegations`."""
    [row] = database.sql(f"SELECT json_build_array({', '.join(columns)}) FROM cdsagent.delegations "
                         f"WHERE domain = '{child.name}'")
    return [sorted(items) for items in json.loads(row)]


def changes(database, child):
    return database.sql("SELECT change || ' ' || channel FROM cdsagent.changes "
                        f"WHERE domain = '{child.name}' ORDER BY position")


class Registry(EppServer):
    """It is paused, so that only the registrar changes DS sets."""

    def __init__(self, binary, tree, cluster):
        folder = namespace.SCRATCH / "epp-registry"
        folder.mkdir()
        self.database = cluster.create_database()
        super().__init__(Agent(binary, folder, database=self.database.conninfo, trust_anchor=tree.anchor,
                               resolver=tree.resolver.address, allow_private_addresses="yes"), "127.53.6.100")
        self.password_file = self.enrol(CLIENT_ID)
        self.agent.run("pause")
        self.start()
        self.upstream = Upstream(self.wire)

    def empty(self):
        self.database.sql("SELECT cdsagent.remove_delegation(domain) FROM cdsagent.delegations;"
                          "DELETE FROM cdsagent.poll_queue")


class Nic(Relay):
    """The registry as a test's agent knows it: `registry.nic`, for example., through a relay."""

    def __init__(self, registry, world, agent, database):
        self.registry, self.world, self.agent, self.database = registry, world, agent, database
        self.others = []
        super().__init__("127.53.6.1", registry.upstream, self.serving("127.53.6.1"))
        agent.settings.update(role="registrar", log_level="debug")
        self.add_settings("nic", suffixes="example")

    def serving(self, *addresses, authority=None):
        """A server's TLS context, with a certificate for epp.nic.example and these addresses."""
        certificate = (authority or self.registry.authority).issue("epp.nic.example", *addresses)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(certificate.path, certificate.key)
        return context

    def add_settings(self, name, **settings):
        """Those of a registry, which unless they say otherwise is behind this relay."""
        usual = {"server": self.address, "ca_file": self.registry.authority.path, "client_id": CLIENT_ID,
                 "password_file": self.registry.password_file, "rate": 1000}
        for key, value in usual.items():
            self.agent.settings.setdefault(f"registry.{name}.{key}", value)
        self.agent.settings.update({f"registry.{name}.{key}": value for key, value in settings.items()})

    def apart(self, child, **settings):
        """Give a child of `rolling_apart` a registry's settings, and so a connection, of its own."""
        label = child.name.split(".")[1]
        self.add_settings(label, suffixes=f"{label}.example", **settings)

    def another(self, label, context=None, **settings):
        """A further relay, for LABEL.example."""
        address = f"127.53.6.{len(self.others) + 2}"
        self.others.append(Relay(address, self.registry.upstream, context or self.serving(address)))
        self.add_settings(label, suffixes=f"{label}.example", server=f"{address}:{PORT}", **settings)
        return self.others[-1]

    def at_registry(self, *calls):
        self.registry.database.sql("".join(f"SELECT cdsagent.{call};" for call in calls))

    def enrol(self, statuses=None, more=()):
        """Publish, register every child with its flag off, and give the agent nothing but the names."""
        self.world.publish()
        calls = []
        for child in self.world.children:
            glue = [f"{host.name} {server.address}" for host in child.hosts for server in host.glue]
            calls += [f"put_delegation('{child.name}', {array(h.name for h in child.hosts)}, {array(glue)})",
                      f"set_registrar('{child.name}', '{CLIENT_ID}')",
                      f"set_automation('{child.name}', false)", f"set_ds('{child.name}', {array(child.ds)})",
                      f"set_statuses('{child.name}', {array((statuses or {}).get(child, ()))})"]
        self.at_registry(*calls)
        import_csv(self.agent, "domain", *(child.name for child in self.world.children), *more)

    def mirror(self):
        """Have the agent store the registry's state, so that the next scan begins with no news."""
        self.agent.run("run", "--once", dry_run="yes")
        self.forget()

    def ds(self, child):
        return stored(self.registry.database, child, "ds")[0]

    def statuses(self, child):
        return stored(self.registry.database, child, "statuses")[0]

    def errands(self):
        return self.database.sql("SELECT name FROM cdsagent.errand")

    def await_no_agent(self):
        """PostgreSQL takes a moment to notice that a client was killed."""
        until(lambda: self.database.sql("SELECT count(*) FROM pg_stat_activity WHERE backend_type = "
                                        "'client backend' AND datname = current_database()") == ["1"],
              "the agent's sessions to end")

    def finish(self):
        relays = (self, *self.others)
        for relay in relays:
            relay.close()
        self.agent.close()
        assert [fault for relay in relays for fault in relay.faults] == []
        validate([frame for relay in relays for frame in relay.frames])
        assert not any(PASSWORD in run.stdout + run.stderr for run in self.agent.runs)
