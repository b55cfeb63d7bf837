"""Related groups: small rule sets, the extension's elements, and what responses say of a group."""

import itertools

from .epp_commands import EXTENSIONS, POLL, ack, create, on_domain, tag, within

AWARE = (*EXTENSIONS, "var")
_stems = ("".join(each) for each in itertools.product("bcdfg", repeat=4))


def write_rules(path, allocatable="eéê", blocked="è", plain="abcdfghijklmnopqrstuvwxyz0123456789-"):
    """A rule set with one set of variants. A variant is blocked if it takes or drops a `blocked` letter."""
    def char(letter, others):
        kinds = {other: "blocked" if {letter, other} & {*blocked} else "allocatable" for other in others}
        variants = "".join(f'<var cp="{ord(other):04X}" type="{kind}"/>'
                           for other, kind in kinds.items() if other != letter)
        return f'<char cp="{ord(letter):04X}">{variants}</char>'
    related = allocatable + blocked
    data = [char(letter, related if letter in related else "") for letter in sorted({*plain, *related})]
    path.write_text('<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0"><meta><version>1</version></meta>'
                    f'<data>{"".join(data)}</data></lgr>')
    return path


def ace(name):
    """With A-labels. Python's idna codec would turn ß into ss."""
    return ".".join(label if label.isascii() else f"xn--{label.encode('punycode').decode()}"
                    for label in name.split("."))


def family(parent="example"):
    """Four new names of one group. To the first, the next two are allocatable and the last is blocked."""
    stem = next(_stems)
    return [ace(f"{stem}{letter}.{parent}") for letter in "eéêè"]


def var(primary, status=None, members=()):
    listed = "".join(tag("member", name) for name in members)
    parts = {"primary": primary, "status": status, "members": listed}
    return "".join(within("var", name, text) for name, text in parts.items() if text)


def found(name, extension="", **options):
    return create(name, extension=var(name) + extension, **options)


def regroup(name, primary, status=None, members=(), content="<chg/>", extension=""):
    return on_domain("update", name, content, var(primary, status, members) + extension)


def activate(name, primary, **options):
    return regroup(name, primary, "allocated", **options)


def deactivate(name, primary, **options):
    return regroup(name, primary, "allocatable", **options)


def allocate(session, primary, *members, **options):
    session(found(primary, **options))
    for member in members:
        session(activate(member, primary))


def told(frame):
    """The primary, status and members in a response's <extension>."""
    return (frame.text("epp:extension/var:primary"), frame.text("epp:extension/var:status"),
            frame.texts("epp:extension/var:members/var:member"))


def put(database, registrar, *names):
    """Through the SQL interface, which knows no rules."""
    database.sql("".join(f"SELECT cdsagent.put_delegation('{name}', '{{ns1.example.net}}'); "
                         f"SELECT cdsagent.set_registrar('{name}', '{registrar}');" for name in names))


def messages(session):
    """Empties the queue."""
    queued = []
    while (message := session.send(POLL)).code == 1301:
        queued.append(message)
        session(ack(message.attribute("epp:msgQ", "id")))
    return queued
