"""A client that keeps asking a validating resolver for a zone's data."""

import itertools
import threading
import time

import dns.exception
import dns.flags
import dns.message
import dns.query
import dns.rcode

from .process import DEADLINE


class Watcher:
    """Asks in turn for `www`, which may be cached, and for a new name under a wildcard, which cannot be."""

    def __init__(self, resolver, zone):
        self.resolver, self.zone = resolver, zone
        self.secure, self.failures = 0, []
        self.algorithms = set()  # Those of the signatures in secure answers.
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def stop(self):
        self._stopping.set()
        self._thread.join()

    def _watch(self):
        for number in itertools.count():
            name = f"n{number}.any.{self.zone}" if number % 2 else f"www.{self.zone}"
            if fault := self._fault(name):
                self.failures.append(f"{time.strftime('%T')} {name}: {fault}")
            else:
                self.secure += 1
            if self._stopping.wait(0.03):
                return

    def _fault(self, name):
        try:
            reply = dns.query.tcp(dns.message.make_query(name, "TXT", want_dnssec=True), self.resolver,
                                  timeout=DEADLINE)
        except (OSError, EOFError, dns.exception.DNSException) as error:
            return repr(error)
        if reply.rcode() != dns.rcode.NOERROR:
            return dns.rcode.to_text(reply.rcode())
        if not reply.flags & dns.flags.AD:
            return "no AD"
        if not reply.answer:
            return "no data"
        self.algorithms |= {record.algorithm for record in reply.answer[-1]}
        return None
