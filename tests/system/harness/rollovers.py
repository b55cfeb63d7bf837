"""Many children that each ask for a new DS set. They are signed once, and have a server of their own."""

from .process import until
from .servers import Nsd
from .stored import import_csv
from .world import PARENT, Child, Host

COUNT = 200
REGISTRAR = "registrar-1"


def count(database, rows):
    return int(database.sql(f"SELECT count(*) FROM cdsagent.{rows}")[0])


def await_changes(database, least):
    until(lambda: count(database, "changes") >= least, f"{least} changes")


class Rollovers:
    def __init__(self, folder):
        self.host = Host("bulk.example.net.", [Nsd(folder, "127.53.20.1")])
        self.children = [Child(f"r{number:03}.{PARENT}", [self.host]).secure().roll()
                         for number in range(COUNT)]
        self.host.server.load([child.zone.edition() for child in self.children])
        self.host.server.settle()

    def load(self, world, agent):
        """Make every change due."""
        world.host(self.host.name, self.host.server)
        world.publish()
        import_csv(agent, "domain,ns,ds,registrar,tech",
                   *(f"{child.name},{self.host.name},{child.ds[0]},{REGISTRAR},noc@example.net"
                     for child in self.children))

    def verify(self, database, *daemons):
        """Wait for the changes, stop the daemons, and check that each change was made once."""
        await_changes(database, COUNT)
        for daemon in daemons:
            assert daemon.stop().stderr.count("started") == 1
        wanted = [f"{child.name}|{child.wanted[0]}" for child in self.children]
        for rows in ("delegations WHERE isfinite(next_scan)", "changes WHERE position IS NOT NULL",
                     "history WHERE outcome = 'update'", f"poll_records WHERE registrar = '{REGISTRAR}'"):
            found = database.sql(f"SELECT domain, array_to_string(ds, ',') FROM cdsagent.{rows}")
            assert sorted(found) == wanted, rows
