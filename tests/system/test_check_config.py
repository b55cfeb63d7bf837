"""check-config, and the settings reference."""

import re
from pathlib import Path

import pytest

from harness.epp_groups import write_rules
from harness.primaries import new_secret

ROOT = Path(__file__).parents[2]
NOWHERE = "host=127.53.0.99 dbname=none"


def test_a_mistyped_key_is_told_with_its_line_and_the_nearest(agent, folder):
    (folder / "conf").write_text("# first\nlease = 1m\nscan-intervall = 1d\n")
    said = agent.run("-c", "conf", "check-config", status=2).stderr
    assert 'conf:3: there is no setting named "scan-intervall"; the nearest is "scan-interval"' in said


def test_good_settings_need_no_server_and_create_nothing(agent, epp, folder):
    (folder / "key").write_text(f"hmac-sha256:agent.:{new_secret()}\n")
    zone = {"parent.example.primaries": "127.53.0.99", "parent.example.key": "agent", "tsig_keys": "key"}
    assert agent.json("check-config", database=None, state_dir=folder / "state", smtp="127.53.0.99:25",
                      mail_from="a@nic.example", http_listen="127.53.0.99:80",
                      **zone, **epp.settings) == {"valid": True}
    assert not (folder / "state").exists()


def test_a_listed_file_may_have_blanks_in_its_name(agent, folder):
    for name in ("my rules.xml", "a", "b"):
        write_rules(folder / name)
    listed = "my rules.xml , x.example=my rules.xml,y.example=a z.example=b"
    assert agent.json("check-config", label_rules=listed) == {"valid": True}


@pytest.mark.parametrize("settings, complaint", [
    ({"database": "host=a password='hunter2"}, "not a libpq connection string"),
    ({"trust_anchor": "missing"}, "missing"),
    ({"update_server": "127.53.0.99", "update_key": "missing"}, "missing"),
    ({"smtp": "127.53.0.99:25", "mail_from": "a@nic.example", "mail_templates": "missing"}, "mail-templates"),
    ({"label_rules": "example=missing"}, "missing"),
    ({"epp_listen": "127.53.0.99:700", "tls_certificate": "missing"}, "missing"),
    ({"parent.example.key": "agent"}, "needs primaries"),
    ({"http_listen": "0.0.0.0:80", "admin_listen": "127.53.0.99:80"},
     "http-listen and admin-listen would both listen on 127.53.0.99:80"),
    ({"role": "registrar"}, "needs a registry")])
def test_what_would_stop_the_daemon_is_found(agent, settings, complaint):
    said = agent.run("check-config", status=1, **{"database": NOWHERE, **settings}).stderr
    assert complaint in said and "hunter2" not in said


def defined():
    """(table, key, default) for each row in the source."""
    source = (ROOT / "base/settings.c").read_text()
    rows = re.findall(r'\{"([a-z-]+)",\s+(\w*)FIELD\(.*?\),\s+setting_read_\w+,\s+"([^"]*)"', source)
    assert len(rows) == source.count("setting_read_")
    return {(table, key, default) for key, table, default in rows}


def documented():
    """The same for each row in the reference. A default in words stands for an unset one."""
    tables = {"": "", "registry.NAME.": "REGISTRY_", "parent.ZONE.": "ZONE_", "catalog.ZONE.": "ZONE_"}
    page = (ROOT / "docs/reference/settings.md").read_text()
    for prefix, key, default in re.findall(r"^\| `(\w+\.\w+\.)?([a-z-]+)` \|(?: `([^`]*)` \|)?", page, re.M):
        yield tables[prefix], key, default


def test_the_reference_has_the_keys_and_defaults_of_the_table():
    assert set(documented()) == defined()
