"""The operator's routes, the alert rules, and how both sites bear limits, reloads and outages."""

import contextlib
import re
import select
import signal
from pathlib import Path

from harness.namespace import add_address
from harness.outbox import made_up, set_ds
from harness.postgres import Database
from harness.process import tool, until
from harness.stored import import_csv
from harness.web import rows, serve

RULES = Path(__file__).resolve().parents[2] / "contrib" / "prometheus" / "alerts.yml"
PROXY = "127.53.6.9"
PATHS = ["/", "/domain/split.example", "/domain?name=split.example", "/registrar/alpha", "/rdap/help",
         "/rdap/domain/split.example", "/rdap/entity/alpha", "/metrics", "/healthz"]


def metrics(site):
    lines = [line.rsplit(" ", 1) for line in site.get("/metrics").text.splitlines() if line[0] != "#"]
    return {name.removeprefix("cdsagent_"): int(value) for name, value in lines}


def is_closed(link):
    """Whether the server has hung up, without waiting for that."""
    try:
        return bool(select.select([link], [], [], 0)[0]) and not link.recv(65536)
    except ConnectionError:
        return True


def test_operator_routes_are_not_public(showcase):
    for path in ("/metrics", "/healthz", "//metrics", "/domain/../metrics", "/%6Detrics"):
        assert showcase.public.request(path).status in (400, 404)
    for path in ("/", "/?format=json"):
        assert "delegations" not in showcase.public.get(path).text.lower()
    assert showcase.admin.get("/healthz").text == "ok\n"
    assert "Access-Control-Allow-Origin" not in showcase.admin.get("/").headers
    assert showcase.admin.status("split.example")["tone"] == "bad"


def test_overview(showcase):
    overview = showcase.admin.get("/?format=json").json
    total = len(showcase.agent.lines("list"))
    assert (overview["delegations"], overview["swept"], overview["due"]) == (total, total - 1, 0)
    assert [each["daemon"] for each in overview["agents"]] == [True]
    assert overview["last_day"] == {"update": 2, "bootstrap": 1, "delete": 2}
    assert (len(overview["days"]), sum(sum(day["counts"].values()) for day in overview["days"])) == (30, 5)
    refusals = {each["reason"]: each["count"] for each in overview["verdicts"] if each["refusal"]}
    assert refusals["inconsistent-nameservers"] == 2 and not {"no-signal", None} & set(refusals)
    hosts = {each["host"]: (each["count"], each["reason"]) for each in overview["hosts"]}
    assert hosts["example.org."] == (7, "inconsistent-nameservers")
    page = showcase.admin.get("/").text
    assert all(reason in page for reason in refusals) and '<rect class="bootstrap"' in page


def test_metrics(showcase):
    tool("promtool", "check", "metrics", input=showcase.admin.get("/metrics").text)
    found = metrics(showcase.admin)
    assert (found["database_up"], found["agents"], found["paused"]) == (1, 1, 0)
    assert found['verdicts{outcome="rejected",reason="inconsistent-nameservers"}'] == 2
    assert found['verdicts{outcome="rejected",reason="replay"}'] == 0
    assert found['recent_changes{change="delete"}'] == 2
    assert sum(found[name] for name in found if name.startswith("verdicts")) == found["delegations_swept"]


def test_alert_rules():
    cases = RULES.with_name("alerts_test.yml")
    tool("promtool", "check", "rules", RULES)
    tool("promtool", "test", "rules", cases)
    assert set(re.findall(r"alert: (\w+)", RULES.read_text())) == \
        set(re.findall(r'alertname="(\w+)"', cases.read_text()))


def test_backlog_and_every_metric_of_a_rule(agent, database, hook):
    import_csv(agent, "domain,ns", "a.example,ns1.example.net")
    hook.fail()
    _, public, admin = serve(agent)
    set_ds(database, "a.example", made_up(1))
    until(lambda: metrics(admin).get('outbox_failing{receiver="hook"}') == 1, "the hook to fail")
    assert "The oldest has waited" in admin.get("/").text
    agent.run("pause")
    found = metrics(admin)
    assert (found["paused"], found['outbox_pending{receiver="hook"}']) == (1, 1)
    assert "paused" in public.status("a.example")["summary"] and "is paused" in admin.get("/").text
    for name, label in re.findall(r'cdsagent_(\w+)(?:\{(\w+="\w+")\})?', RULES.read_text()):
        assert any(each.partition("{")[0] == name and label in each for each in found), (name, label)


def test_nothing_served_changes_anything(showcase):
    before = rows(showcase.database, "agent", "control")
    for site in (showcase.public, showcase.admin):
        for path in PATHS:
            assert site.request(path).status < 500
            for method in ("POST", "PUT", "DELETE", "PATCH"):
                assert site.get(path, 405, method=method).headers["Allow"] == "GET, HEAD, OPTIONS"
    assert rows(showcase.database, "agent", "control") == before


def test_size_limits(showcase):
    site = showcase.public
    assert site.get(f"/rdap/domain/{'a' * 3000}", 414).json["errorCode"] == 414
    for header in (("Content-Length", "1000000000"), ("Transfer-Encoding", "chunked")):
        site.get("/", 413, headers=[header])
    # The server may hang up with some of the request unread, which resets the connection.
    with contextlib.suppress(ConnectionError):
        site.get("/", 431, headers=[("Cookie", "a" * 17000)])
    site.get("/", headers=[("X-Padding", "a" * 8000)])


def check_rate_limit(site):
    def ask(source, *forwarded):
        headers = [("X-Forwarded-For", each) for each in forwarded]
        return site.request("/rdap/help", source=source, headers=headers)

    def is_limited(source, headers):
        """However slow the machine, some of these come within a second of each other."""
        return any(ask(source, *headers(f"192.0.2.{number}")).status == 429 for number in range(10, 60))

    assert is_limited("127.53.6.2", lambda forged: [forged])
    assert ask("127.53.6.3").status == 200
    assert not is_limited(PROXY, lambda client: [client.replace("192.0.2", "203.0.113")])
    assert is_limited(PROXY, lambda forged: [f"{forged}, 198.51.100.1"])
    assert is_limited(PROXY, lambda forged: [forged, "198.51.100.2"])
    refusal = until(lambda: (got := ask("127.53.6.2")).status == 429 and got, "a refusal")
    assert refusal.json["errorCode"] == 429 and refusal.headers["Retry-After"]


def test_limits_on_connections_rate_and_time(agent, database, folder):
    config = folder / "agent.conf"
    config.write_text("http-timeout = 1m\nhttp-connections = 8\n")
    daemon, site, _ = serve(agent, "-c", config, http_rate_per_source=1)
    with contextlib.ExitStack() as undo:
        links = [undo.enter_context(site.connect("127.53.6.2")) for _ in range(3)]
        until(lambda: is_closed(links[2]), "a connection over a quarter to be closed")
        site.get("/", source="127.53.6.3")
        assert not any(map(is_closed, links[:2]))
        config.write_text(f"http-proxies = {PROXY}\n")
        daemon.reload()
    check_rate_limit(site)
    config.write_text("http-timeout = 1s\n")
    daemon.reload()

    def drip():
        with contextlib.suppress(ConnectionError):
            dripping.send(b"a")
        return is_closed(dripping)

    with site.connect() as dripping, site.connect() as idle:
        dripping.sendall(b"GET / HTTP/1.1\r\nHost: ")
        until(drip, "the client that drips to be dropped")
        until(lambda: is_closed(idle), "the idle client to be dropped")


def test_an_ipv6_source_is_a_prefix(agent, database):
    address, near, far = sources = "2001:db8:80::1", "2001:db8:80:ff::1", "2001:db8:80:100::1"
    for each in sources:
        add_address(each)
    _, site, _ = serve(agent, address=address, http_connections=8, http_timeout="1m")
    with site.connect(address) as first, site.connect(near) as second, site.connect(near) as third:
        until(lambda: is_closed(third), "a connection over a quarter to be closed")
        assert site.get("/rdap/help", source=far).json["notices"]
        assert not is_closed(first) and not is_closed(second)


def test_reload_and_outage(agent, database, folder):
    import_csv(agent, "domain,ns,registrar", "a.example,ns1.example.net,alpha")
    config = folder / "agent.conf"
    config.write_text("")
    daemon, public, admin = serve(agent, "-c", config)
    needy = [(public, "/rdap/domain/a.example"), (public, "/domain/a.example"), (admin, "/"),
             (admin, "/healthz")]

    config.write_text("http-proxies = nonsense\n")
    daemon.process.send_signal(signal.SIGHUP)
    daemon.await_log("http-proxies")
    public.rdap("a.example")
    config.write_text("http-url = https://nic.example\n")
    daemon.reload()
    assert public.rdap("a.example")["links"][0]["href"] == "https://nic.example/rdap/domain/a.example"

    # The cluster itself stays up for the showcase.
    server = Database(database.cluster, "postgres")
    server.sql(f"ALTER DATABASE {database.name} ALLOW_CONNECTIONS false")
    server.sql("SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
               f"WHERE datname = '{database.name}'")
    until(lambda: not server.sql(f"SELECT 1 FROM pg_stat_activity WHERE datname = '{database.name}'"),
          "the connections to end")
    for site, path in needy:
        assert database.name not in site.get(path, 503).text
    public.get("/rdap/help")
    found = metrics(admin)
    assert found["database_up"] == 0 and "delegations" not in found
    server.sql(f"ALTER DATABASE {database.name} ALLOW_CONNECTIONS true")
    for site, path in (*needy, (public, "/rdap/entity/alpha")):
        until(lambda: site.request(path).status == 200, f"{path} to be back")
    with public.connect():
        daemon.stop()
