"""Moves the suite into its namespaces, and provides the fixtures."""

import contextlib
import functools
import os
import random
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

sys.dont_write_bytecode = True
pytest.register_assert_rewrite("harness.agent", "harness.epp", "harness.rollovers", "harness.web")

from harness import namespace  # noqa: E402
from harness.agent import Agent  # noqa: E402
from harness.epp import EppServer  # noqa: E402
from harness.outbox import Hook  # noqa: E402
from harness.postgres import Cluster  # noqa: E402
from harness.process import NEVER  # noqa: E402
from harness.rollovers import Rollovers  # noqa: E402
from harness.alerts import MailServer, Monitor  # noqa: E402
from harness.web import Showcase  # noqa: E402
from harness.world import Tree, World  # noqa: E402


def pytest_configure(config):
    if not os.path.isfile(os.environ.get("CDSAGENT", "")):
        raise pytest.UsageError("set CDSAGENT to the program to test, such as build/cdsagent")
    if not namespace.inside():
        config.pluginmanager.getplugin("capturemanager").stop_global_capturing()
        namespace.enter([sys.executable, "-B", "-m", "pytest", *config.invocation_params.args])


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"cluster", "lazy_cluster", "state"}.intersection(item.fixturenames):
            item.add_marker("database")


@functools.cache
def claim(test_file):
    """Processes that have the same folder in CLAIMS share the files: each goes to the first to reach it."""
    try:
        (Path(os.environ["CLAIMS"]) / test_file.name).mkdir()
    except FileExistsError:
        return False
    return True


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item):
    return True if os.environ.get("CLAIMS") and not claim(item.path) else None


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    report = (yield).get_result()
    if report.failed and report.when != "teardown" and "agent" in getattr(item, "funcargs", {}):
        report.sections.append(("cdsagent", item.funcargs["agent"].transcript()))


@pytest.fixture(scope="session")
def binary():
    """A copy that every user can run, wherever the build is."""
    path = Path(shutil.copy(os.environ["CDSAGENT"], namespace.SCRATCH / "cdsagent"))
    path.chmod(0o755)
    return path


@pytest.fixture(scope="session")
def tree():
    return Tree(namespace.SCRATCH)


@pytest.fixture(scope="session")
def cluster(binary):
    cluster = Cluster(namespace.SCRATCH / "postgres")
    cluster.prepare_template(binary)
    return cluster


@pytest.fixture
def folder():
    """Unlike tmp_path, it is open to other users and short enough for a socket's name."""
    path = Path(tempfile.mkdtemp(dir=namespace.SCRATCH))
    path.chmod(0o755)
    yield path
    shutil.rmtree(path)


@pytest.fixture
def world(tree, folder):
    strays = namespace.unroutable_ipv4_packets()
    world = World(tree, folder)
    yield world
    world.close()
    assert namespace.unroutable_ipv4_packets() == strays, "something tried to reach the real Internet"


@pytest.fixture
def agent(binary, folder, world):
    agent = Agent(binary, folder, resolver=world.tree.resolver.address, trust_anchor=world.tree.anchor,
                  allow_private_addresses="yes", rate_per_address=0, timeout="2s")
    yield agent
    agent.close()


@pytest.fixture
def hook(agent, folder):
    """A hook program, which the agent is set to run."""
    hook = Hook(folder / "hook")
    agent.settings.update(hook=hook.program, hook_timeout=NEVER)
    yield hook
    hook.mend()


@pytest.fixture
def database(cluster, agent, request):
    """A database with no data, which the agent is set to use. It lacks the schema too for `no_schema`."""
    database = cluster.create_database(empty=bool(request.node.get_closest_marker("no_schema")))
    agent.settings["database"] = database.conninfo
    yield database
    agent.close()
    cluster.drop_database(database)


@pytest.fixture
def epp(agent, database):
    """The agent's EPP server, yet to be started. Every frame that it sends must fit the schemas."""
    server = EppServer(agent)
    yield server
    server.close()


@pytest.fixture(scope="session")
def lasting_agent(binary, tree, cluster):
    """For a fixture that outlasts a test: `with lasting_agent() as (agent, database)`, both of its own."""
    @contextlib.contextmanager
    def make():
        with contextlib.ExitStack() as undo:
            database = cluster.create_database()
            undo.callback(cluster.drop_database, database)
            folder = Path(undo.enter_context(tempfile.TemporaryDirectory(dir=namespace.SCRATCH)))
            agent = Agent(binary, folder, resolver=tree.resolver.address, database=database.conninfo)
            undo.callback(agent.close)
            yield agent, database
    return make


@pytest.fixture(scope="module")
def shared_epp(lasting_agent):
    """One running server for a file's tests, which each use names of their own. It scans nothing."""
    with lasting_agent() as (agent, database), contextlib.closing(EppServer(agent, "127.53.5.100")) as server:
        agent.settings.update(epp_zones="example", log_level="debug")
        server.database = database
        agent.run("pause")
        yield server.start("alpha", "beta")


@pytest.fixture(scope="module")
def alpha(shared_epp):
    return shared_epp.session("alpha")


@pytest.fixture(scope="module")
def beta(shared_epp):
    return shared_epp.session("beta")


@pytest.fixture(scope="session")
def showcase(lasting_agent, tree):
    """One daemon that serves pages about a domain of each kind, for tests that only read."""
    with lasting_agent() as (agent, database):
        agent.settings.update(allow_private_addresses="yes", rate_per_address=0)
        with contextlib.closing(World(tree, agent.folder)) as world:
            showcase = Showcase(world, agent, database)
        yield showcase


@pytest.fixture
def smtp(agent):
    """A mail server, which the agent is set to use."""
    server = MailServer()
    agent.settings.update(smtp=server.endpoint, mail_from="dnssec@nic.example", digest_gather="0s")
    yield server
    server.stop()


@pytest.fixture(scope="session")
def monitoring_server():
    return Monitor(namespace.SCRATCH / "monitor")


@pytest.fixture
def monitor(monitoring_server, world):
    """A monitoring agent (RFC 9567) that has had no report yet."""
    monitoring_server.join(world)
    return monitoring_server


@pytest.fixture(scope="session")
def rollovers():
    return Rollovers(namespace.SCRATCH / "rollovers")


@pytest.fixture
def chance():
    """Random numbers. What a fixture prints is shown when the test fails."""
    seed = int(os.environ.get("CDSAGENT_SEED") or random.randrange(1 << 32))
    print(f"CDSAGENT_SEED={seed}")
    return random.Random(seed)
