import subprocess
import sys

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import CheckConstraint, inspect, text

from poa.errors import Refused, Unavailable
from poa.storage.connection import Database
from poa.storage.tables.schema import METADATA

MIGRATE_WHEN_TOLD = """
import sys, alembic.command, alembic.config
from poa.storage.connection import Database
database = Database(sys.argv[1])
print("ready", flush=True)
sys.stdin.read()
database.migrate()
"""


@pytest.fixture
def database(database_url):
    opened = Database(database_url)
    yield opened
    opened.engine.dispose()


def test_migrations_match_the_models(database):
    database.migrate()
    database.migrate()

    with database.read() as session:
        context = MigrationContext.configure(session.connection(), opts={"compare_server_default": True})
        assert compare_metadata(context, METADATA) == []

        found = inspect(session.connection())  # Alembic compares neither checks nor primary keys
        for name, table in METADATA.tables.items():
            checks = {each.name: str(each.sqltext) for each in table.constraints if isinstance(each, CheckConstraint)}
            migrated = {each["name"]: each["sqltext"] for each in found.get_check_constraints(name)}
            assert migrated == checks if database.is_sqlite else migrated.keys() == checks.keys()
            assert found.get_pk_constraint(name)["constrained_columns"] == table.primary_key.columns.keys()


def test_a_database_from_a_later_release_is_refused(database):
    database.migrate()
    with database.write() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))

    with pytest.raises(Refused, match="from a later release"):
        database.migrate()


@pytest.mark.slow
def test_several_processes_migrate_at_once(database, database_url):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    command = [sys.executable, "-c", MIGRATE_WHEN_TOLD, database_url]
    processes = [subprocess.Popen(command, **pipes) for _ in range(4)]
    greetings = [process.stdout.readline() for process in processes]

    for process in processes:
        process.stdin.close()

    assert greetings == ["ready\n"] * 4
    assert [(process.stdout.read(), process.wait(120)) for process in processes] == [("", 0)] * 4
    assert set(inspect(database.engine).get_table_names()) == {*METADATA.tables, "alembic_version"}


@pytest.mark.parametrize("url", ["poa.sqlite", "sqlite://", "mysql://poa:secret@127.0.0.1/poa"])
def test_a_url_of_no_usable_database_is_refused(url):
    with pytest.raises(Refused, match="POA_DATABASE_URL") as refused:
        Database(url)
    assert "secret" not in str(refused.value)


def test_a_file_that_is_no_database_is_left_alone(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("not a database\n" * 100)

    with pytest.raises(Unavailable, match="file is not a database"):
        Database(path).migrate()
    assert path.read_text() == "not a database\n" * 100
