"""Runs SQL through libpq and keeps the connections, since a psql for each statement is slow."""

import collections
import ctypes
import select

from .process import DEADLINE

HANDLE, TEXT, NUMBER = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_int
idle = collections.defaultdict(list)
pq = ctypes.CDLL("libpq.so.5")
for name, (result, *arguments) in {
        "connectdb": (HANDLE, TEXT), "finish": (None, HANDLE), "socket": (NUMBER, HANDLE),
        "sendQuery": (NUMBER, HANDLE, TEXT), "isBusy": (NUMBER, HANDLE), "consumeInput": (NUMBER, HANDLE),
        "getResult": (HANDLE, HANDLE), "errorMessage": (TEXT, HANDLE), "clear": (None, HANDLE),
        "ntuples": (NUMBER, HANDLE), "nfields": (NUMBER, HANDLE),
        "getvalue": (TEXT, HANDLE, NUMBER, NUMBER)}.items():
    function = getattr(pq, f"PQ{name}")
    function.restype, function.argtypes = result, arguments


def next_result(connection):
    while pq.PQisBusy(connection):
        assert select.select([pq.PQsocket(connection)], [], [], DEADLINE)[0], "the database does not answer"
        pq.PQconsumeInput(connection)
    return pq.PQgetResult(connection)


def execute(connection, statement):
    """The lines that psql -At would print, and the error if there is one."""
    text = b""
    if pq.PQsendQuery(connection, statement.encode()):
        while result := next_result(connection):
            columns = range(pq.PQnfields(result))
            text += b"".join(b"|".join(pq.PQgetvalue(result, row, column) for column in columns) + b"\n"
                             for row in range(pq.PQntuples(result)))
            pq.PQclear(result)
    return text.decode().splitlines(), pq.PQerrorMessage(connection).decode()


def take(conninfo):
    """One that the server has ended meanwhile fails this statement."""
    while idle[conninfo]:
        connection = idle[conninfo].pop()
        if not execute(connection, "")[1]:
            return connection
        pq.PQfinish(connection)
    return pq.PQconnectdb(f"{conninfo} connect_timeout={DEADLINE} client_encoding=UTF8".encode())


def run(conninfo, statement):
    """As in a session of its own: no setting, lock or transaction outlasts it."""
    connection = take(conninfo)
    lines, error = execute(connection, statement)
    if error or execute(connection, "DISCARD ALL")[1]:
        pq.PQfinish(connection)
    else:
        idle[conninfo].append(connection)
    assert not error, f"{statement} failed:\n{error}"
    return lines


def close_all():
    for connections in idle.values():
        while connections:
            pq.PQfinish(connections.pop())
