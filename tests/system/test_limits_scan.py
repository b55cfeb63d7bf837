"""Delegations, answers and resolver files far past the limits, under a cap on memory."""

import struct
import types

import dns.flags
import dns.rdatatype
import pytest

from harness.agent import expect, summary
from harness.process import NEVER, until
from harness.scripted import honest
from harness.world import Host


@pytest.fixture(autouse=True)
def capped(agent):
    agent.cap_memory()


def test_forbidden_addresses_count_towards_the_limit(world, agent):
    """Only the first few are read, so a public address could hide behind them."""
    addresses = [types.SimpleNamespace(address=f"127.54.{number // 256}.{number % 256}") for number in range(1000)]
    child = world.child(hosts=[Host(world.host("many.example.net.", *addresses).name, [])]).secure()
    verdict = agent.verdict(world.publish(), child, allow_private_addresses=None)
    expect(verdict, "rejected over-limit", child.ds)
    assert "over 64 addresses" in verdict["detail"]
