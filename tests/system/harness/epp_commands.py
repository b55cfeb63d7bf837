"""EPP commands as text. Names may have the final dot, which EPP leaves out."""

IETF = "urn:ietf:params:xml:ns:"
NAMESPACES = {"epp": f"{IETF}epp-1.0", "domain": f"{IETF}domain-1.0", "secDNS": f"{IETF}secDNS-1.1",
              "ds-automation": f"{IETF}ds-automation-1.0", "changePoll": f"{IETF}changePoll-1.0",
              "ttl": f"{IETF}epp:ttl-1.0", "unhandled": f"{IETF}epp:unhandled-namespaces-1.0",
              "host": f"{IETF}host-1.0", "contact": f"{IETF}contact-1.0",
              "var": f"{IETF}epp:variants-1.0"}
EXTENSIONS = ("secDNS", "ds-automation", "changePoll", "ttl", "unhandled")


def epp(content):
    return f'<?xml version="1.0" encoding="UTF-8"?><epp xmlns="{NAMESPACES["epp"]}">{content}</epp>'


def command(content, extension="", client_id="TEST-1"):
    return epp(f"<command>{content}{tag('extension', extension)}<clTRID>{client_id}</clTRID></command>")


def tag(name, content):
    """An element, or nothing if it would be empty."""
    return f"<{name}>{content}</{name}>" if content else ""


def within(prefix, name, content="", attributes=""):
    """An element whose namespace is the default for its content."""
    return f'<{name} xmlns="{NAMESPACES[prefix]}" {attributes}>{content}</{name}>'


HELLO, LOGOUT, POLL = epp("<hello/>"), command("<logout/>"), command('<poll op="req"/>')


def ack(message_id):
    return command(f'<poll op="ack" msgID="{message_id}"/>')


def login(registrar, password, extensions=EXTENSIONS, new_password=""):
    uris = "".join(tag("extURI", NAMESPACES.get(prefix, prefix)) for prefix in extensions)
    return command(f"<login><clID>{registrar}</clID><pw>{password}</pw>{tag('newPW', new_password)}"
                   "<options><version>1.0</version><lang>en</lang></options>"
                   f"<svcs><objURI>{NAMESPACES['domain']}</objURI>{tag('svcExtension', uris)}</svcs></login>")


def on_domain(verb, name, content="", extension="", attributes=""):
    domain = within("domain", verb, f"<name>{name.removesuffix('.')}</name>{content}")
    return command(f"<{verb} {attributes}>{domain}</{verb}>", extension)


def auth(password):
    return "" if password is None else f"<authInfo><pw>{password}</pw></authInfo>"


def hosts(*names):
    return tag("ns", "".join(tag("hostObj", name.removesuffix(".")) for name in names))


def glued(name, *addresses):
    glue = "".join(f'<hostAddr ip="v{6 if ":" in each else 4}">{each}</hostAddr>' for each in addresses)
    return f"<hostAttr><hostName>{name}</hostName>{glue}</hostAttr>"


def statuses(*names):
    return "".join(f'<status s="{name}"/>' for name in names)


def check(name, *more):
    return on_domain("check", name, "".join(tag("name", each) for each in more))


def info(name, password=None, extension=""):
    return on_domain("info", name, auth(password), extension)


def create(name, ns=hosts("ns1.example.net"), password="", extension=""):
    return on_domain("create", name, ns + auth(password), extension)


def update(name, add="", rem="", chg="", extension=""):
    return on_domain("update", name, tag("add", add) + tag("rem", rem) + tag("chg", chg), extension)


def delete(name, extension=""):
    return on_domain("delete", name, extension=extension)


def transfer(operation, name, password=None, extension=""):
    return on_domain("transfer", name, auth(password), extension, attributes=f'op="{operation}"')


def flag(verb, enabled):
    return within("ds-automation", verb, f'<automation enabled="{enabled}"/>')


def _records(name, fields, records):
    return "".join(tag(name, "".join(map(tag, fields, str(record).split(None, 3)))) for record in records)


def ds_data(*records):
    return _records("dsData", ("keyTag", "alg", "digestType", "digest"), records)


def key_data(*keys):
    return _records("keyData", ("flags", "protocol", "alg", "pubKey"), keys)


def secdns(add="", rem="", chg="", attributes=""):
    """The extension of an update."""
    return within("secDNS", "update", tag("rem", rem) + tag("add", add) + tag("chg", chg), attributes)
