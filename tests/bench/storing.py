"""The measures of stored state."""

import population
from harness.postgres import program
from stage import median

MOST_MIB = 96


def _first_sweep(stage, database, children):
    stage.load(database, stage.parent(children), added=len(children))
    imported = database.sizes()
    cost, wal = stage.sweep(database, children)
    return imported, cost, wal


def _add_sizes(stage, when, sizes, wal=None):
    for label, size in zip(("table", "index", "WAL"), (*sizes, wal)):
        if size is not None:
            stage.table.add(f"{when}: {label} bytes a delegation", round(size / stage.options.count))


def stored(stage):
    children, add = stage.world.children[:stage.options.count], stage.table.add
    stage.table.heading(f"stored: {len(children):,} delegations")
    tenth = children[:len(children) // 10]
    with stage.cluster.database() as database:
        _, small, _ = _first_sweep(stage, database, tenth)
    plain = stage.repeat(lambda: stage.scan(children))
    with stage.cluster.database() as database:
        imported, first, first_wal = _first_sweep(stage, database, children)
        swept = database.sizes()
        database.let_a_day_pass()
        steady, steady_wal = stage.sweep(database, children, rolled=True)
        changes = database.rows("SELECT domain, array_to_string(ds, ',') FROM cdsagent.changes ORDER BY 1")
        assert changes == [(child.name, child.wanted) for child in children if child.kind == "rolling"], \
            "the committed changes are not one for each rollover"
        add("scan --zone: wall time", plain.wall, "s")
        add("first sweep: wall time", first.wall, "s")
        add("first sweep against scan --zone", first.wall / plain.wall, "x", most=2)
        add("steady sweep: wall time", steady.wall, "s")
        add("steady sweep against scan --zone", steady.wall / plain.wall, "x", most=2)
        add("first sweep: the agent's CPU", first.cpu, "s")
        add(f"peak memory at {len(tenth):,}", small.mib, "MiB", most=MOST_MIB)
        add(f"peak memory at {len(children):,}", max(first.mib, steady.mib), "MiB", most=MOST_MIB)
        add("committed changes, one for each rollover", len(changes))
        _add_sizes(stage, "imported", imported)
        _add_sizes(stage, "first sweep", swept, first_wal)
        _add_sizes(stage, "steady sweep", database.sizes(), steady_wal)


def _write_rows(path, count):
    hosts = ",".join(population.HOSTS)
    with path.open("w") as file:
        for child in population.unserved(count):
            ds = f'{{"{child.ds}"}}\t{population.TTL}' if child.ds else "{}\t\\N"
            file.write(f"{child.name}\t{population.PARENT}\t{{{hosts}}}\t{{}}\t{ds}\n")


def _copy(stage, rows, key):
    with stage.cluster.database() as database:
        database.rows(f'CREATE TABLE bare (name text COLLATE "C" {key}, parent text COLLATE "C", '
                      "hosts text[], glue text[], ds text[], ttl integer)")
        cost = stage.timed(program("psql"), "-X", "-c", f"\\copy bare FROM '{rows}'", database.conninfo)
        assert stage.output.read_text().split() == ["COPY", str(stage.options.rows)]
        return cost


def _load_afresh(stage, zone):
    with stage.cluster.database() as database:
        return stage.load(database, zone, added=stage.options.rows)


def import_(stage):
    count, add = stage.options.rows, stage.table.add
    stage.table.heading(f"import: {count:,} delegations")
    rows, zone = stage.cluster.folder / "rows", stage.cluster.folder / "zone"
    _write_rows(rows, count)
    population.write_parent(zone, population.unserved(count))
    # In turns, so that a slow minute of the machine falls on all three.
    turns = [(_copy(stage, rows, "PRIMARY KEY"), _copy(stage, rows, ""), _load_afresh(stage, zone))
             for _ in range(stage.options.runs)]
    keyed, heap, first = map(median, zip(*turns))
    with stage.cluster.database() as database:
        stage.load(database, zone, added=count)
        database.rows("CHECKPOINT")
        again = stage.load(database, zone, unchanged=count)
        held = database.rows("SELECT count(*), count(*) FILTER (WHERE ds <> '{}') FROM cdsagent.delegations")
        secure = sum(population.kind_of(number) != "unsigned" for number in range(count))
        assert held == [(str(count), str(secure))], f"stored and secure delegations: {held}"
    add("import: wall time", first.wall, "s")
    add("COPY with a primary key", keyed.wall, "s")
    add("COPY with no index", heap.wall, "s")
    add("import against COPY with a primary key", first.wall / keyed.wall, "x", most=4)
    add("import against COPY with no index", first.wall / heap.wall, "x")
    add("the same file again: wall time", again.wall, "s")
    add("peak memory", max(first.mib, again.mib), "MiB", most=MOST_MIB)
