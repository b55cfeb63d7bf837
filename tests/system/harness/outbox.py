"""A hook program that a test can steer, and short ways to fill and read the outbox."""

import json
import sys

from .process import until

PROGRAM = """
import json, os, sys, time
folder = os.path.dirname(sys.argv[0])
call = {"change": json.load(sys.stdin), "arguments": sys.argv[1:], "pid": os.getpid(), "agent": os.getppid()}

def note(log):
    with open(f"{folder}/{log}", "a") as file:
        file.write(json.dumps(call) + "\\n")

def told(order):
    return any(os.path.exists(f"{folder}/{order}-{whom}") for whom in ("all", call["change"]["domain"]))

note("begun")
while told("hold"):
    time.sleep(0.01)
if told("fail"):
    sys.exit("no room at the registry")
note("done")
"""


class Hook:
    def __init__(self, folder):
        self.folder, self.program = folder, folder / "hook"
        folder.mkdir()
        self.program.write_text(f"#!{sys.executable} -IS{PROGRAM}")
        self.program.chmod(0o755)

    def fail(self, domain="all"):
        (self.folder / f"fail-{domain}").touch()

    def hold(self, domain="all"):
        """Calls do not end before `mend`."""
        (self.folder / f"hold-{domain}").touch()

    def mend(self):
        for order in (*self.folder.glob("fail-*"), *self.folder.glob("hold-*")):
            order.unlink()

    def calls(self, log="begun"):
        """The calls that have `begun`, or those that are `done`, which means that they succeeded."""
        path = self.folder / log
        return [json.loads(line) for line in path.read_text().split("\n")[:-1]] if path.exists() else []

    def tags(self, domain, log="done"):
        """The numbers of the `made_up` records that a domain was given, in order."""
        return [int(call["change"]["ds"][0].split()[0]) for call in self.calls(log)
                if call["change"]["domain"] == domain]


def made_up(number):
    """A DS set that is known by its key tag, and matches no key."""
    return [f"{number} 13 2 {number:064X}"]


def set_ds(database, name, *sets):
    """Give a domain these DS sets one after the other, through the SQL interface."""
    database.sql("".join(f"SELECT cdsagent.set_ds('{name}', '{{{','.join(ds)}}}');" for ds in sets))


def queue(agent, receiver, **settings):
    """What `status` says of a receiver."""
    return next(each for each in agent.json("status", **settings)["outbox"] if each["receiver"] == receiver)


def waiting(database, receiver):
    return int(database.sql(f"SELECT count(*) FROM cdsagent.undelivered WHERE receiver = '{receiver}'")[0])


def await_delivery(database, receiver):
    until(lambda: waiting(database, receiver) == 0, f"all to be delivered by {receiver}")


def automate(database, names, ds):
    """Give domains a DS set as a scan of their stored name servers would, in this order."""
    database.sql("SET search_path = cdsagent;"
                 f"SELECT apply_ds(name, '{{{','.join(ds)}}}', 'automation', NULL) "
                 f"FROM unnest('{{{','.join(names)}}}'::text[]) name")
