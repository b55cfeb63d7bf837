/* Every bound on size, depth and work. docs/limits.md explains them to operators. */
#pragma once

enum {
    /* What a child may ask of us; past these a request is `over-limit`. */
    LIMIT_SIGNAL_RECORDS = 32,
    LIMIT_KEYS = 64,
    LIMIT_ADDRESSES = 64,
    LIMIT_SIGNATURE_CHECKS = 64,
    LIMIT_EVIDENCE_BYTES = 2 << 20,

    /* Proofs and keys past these validate nothing. */
    LIMIT_DENIAL_RECORDS = 8,
    LIMIT_NSEC3_ITERATIONS = 500,
    LIMIT_RSA_MODULUS_BYTES = 512,
    LIMIT_RSA_EXPONENT_BYTES = 8,

    /* The scanner. */
    LIMIT_RUNNING_SCANS = 12288,
    LIMIT_ALL_EVIDENCE_BYTES = 256 << 20,
    LIMIT_PLAIN_EVIDENCE_BYTES = 32 << 10,
    LIMIT_YOUNG_QUERIES = 64,
    LIMIT_UDP_TRIES = 3,
    LIMIT_TCP_TRIES = 2,
    LIMIT_UDP_PAYLOAD = 1232,
    LIMIT_SOURCE_PORTS = 16,
    LIMIT_QUERIES_PER_PORT = 2048,
    LIMIT_PORT_AGE_MS = 10000,
    LIMIT_TCP_PER_ADDRESS = 16,
    LIMIT_TCP_CONNECTIONS = 512,
    LIMIT_HOSTS_RESOLVING = 256,
    LIMIT_HOSTS_REMEMBERED = 65536,
    LIMIT_RESOLVER_LOOKUPS = 1024,
    LIMIT_ABANDONED_LOOKUPS = 2048,
    LIMIT_RESOLVER_CACHES = 4,
    LIMIT_LOOKUP_TIMEOUTS = 5,

    /* The daemon. */
    LIMIT_CLAIMED_SCANS = 16384,
    LIMIT_DATABASE_BATCH = 1024,

    /* Files. */
    LIMIT_LINE_BYTES = 1 << 20,
    LIMIT_INCLUDE_DEPTH = 16,
    LIMIT_INCLUDE_FILES = 100000,
};
