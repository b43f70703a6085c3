import sqlite3
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import CheckConstraint, inspect
from sqlalchemy.schema import CreateIndex

from feasilab.problems import FeasilabError, InputError
from feasilab.service import Lab
from feasilab.service.store import schema
from feasilab.service.store.database import Database
from feasilab.service.store.models import metadata, runs
from support.stored import finish, group, record


def first_revision_with_a_run(url):
    with closing(Database(url)) as database, database.write() as connection:
        schema.migrate(connection, schema.REVISIONS[0])
        for statement in (
            "studies VALUES (1, 'old', 'uid', 0)",
            f"run_groups VALUES (1, 1, 'key', '{group([7]).spec.dumps()}', 'p', 'm', 'e', 'h', "
            "'{}', 9, false, 0, false, '{}', 1)",
            "runs (id, group_id, seed, status, priority, needs, queued_at) "
            "VALUES (1, 1, 7, 'queued', 0, '{}', 0)",
        ):
            connection.exec_driver_sql(f"INSERT INTO {statement}")


def test_the_list_of_revisions_is_alembics():
    scripts = ScriptDirectory.from_config(schema.alembic_config())
    assert tuple(each.revision for each in scripts.walk_revisions())[::-1] == schema.REVISIONS


def test_models_and_migrations_agree(any_lab):
    with any_lab.database.read() as connection:
        options = {"version_table": schema.VERSION_TABLE, "compare_server_default": True}
        differences = compare_metadata(
            MigrationContext.configure(connection, opts=options), metadata
        )
        if any_lab.database.is_sqlite:
            # Alembic does not see DESC in an index of SQLite, so that one is compared as text.
            differences = [each for each in differences if each[1].name != "runs_queued"]
            (index,) = (each for each in runs.indexes if each.name == "runs_queued")
            made = "SELECT sql FROM sqlite_master WHERE name = 'runs_queued'"
            modelled = str(CreateIndex(index).compile(connection))
            assert connection.exec_driver_sql(made).scalar() == modelled
        assert differences == []
        # Alembic leaves these two out of its comparison.
        stored = inspect(connection)
        for name, table in metadata.tables.items():
            checks = {each.name for each in table.constraints if isinstance(each, CheckConstraint)}
            assert {each["name"] for each in stored.get_check_constraints(name)} == checks
            key = stored.get_pk_constraint(name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()


def test_four_processes_on_an_empty_database_make_one_schema(any_feasilab, any_lab):
    processes = [any_feasilab.start("status") for _ in range(4)]
    assert [each.wait() for each in processes] == [0] * 4
    assert {each.log.read_text()[:24] for each in processes} == {"There are no studies yet"}
    assert any_lab.sql("SELECT * FROM feasilab_schema").values.tolist() == [[schema.REVISIONS[-1]]]


def test_a_database_from_a_newer_release_is_refused(any_lab):
    with any_lab.database.write() as connection:
        connection.exec_driver_sql("UPDATE feasilab_schema SET version_num = '9999'")
    with pytest.raises(FeasilabError, match=r"newer release.*9999.*Upgrade feasilab"):
        any_lab.upgrade()


def test_an_older_sqlite_file_is_backed_up_and_then_migrated(tmp_path):
    url = f"sqlite:///{tmp_path}/old.db"
    first_revision_with_a_run(url)
    with Lab(db=url) as lab:
        assert lab.show(1)["seed"] == 7
        assert lab.snapshot().backlog == 0
    (backup,) = tmp_path.glob("old.db.schema-0001.*.bak")
    with closing(sqlite3.connect(backup)) as old:
        assert old.execute("SELECT * FROM feasilab_schema, (SELECT seed FROM runs)").fetchall() == [
            ("0001", 7)
        ]


def test_an_older_postgresql_is_migrated_only_on_request(postgres):
    url = postgres.new_database()
    first_revision_with_a_run(url)
    with Lab(db=url) as lab:
        with pytest.raises(FeasilabError, match="feasilab db upgrade"):
            lab.show(1)
        assert lab.upgrade() == schema.REVISIONS[-1]
        assert lab.show(1)["seed"] == 7


def test_an_upgrade_keeps_grants_and_the_users_own_views_and_median(postgres):
    url = postgres.new_database()
    first_revision_with_a_run(url)
    with closing(Database(url)) as database, database.write() as connection:
        for statement in (
            "GRANT SELECT ON run_curves TO PUBLIC",
            "CREATE VIEW mine AS SELECT best_f FROM run_curves",
            "CREATE FUNCTION median(numeric) RETURNS text LANGUAGE sql AS $$SELECT 'mine'$$",
        ):
            connection.exec_driver_sql(statement)
    with Lab(db=url) as lab:
        lab.upgrade()
        may_read = "has_table_privilege('public', 'run_curves', 'SELECT')"
        found = lab.sql(f"SELECT {may_read}, median(1), (SELECT count(*) FROM mine)")
    assert found.values.tolist() == [[True, "mine", 0]]


def test_another_programs_database_is_left_alone(db_url):
    with closing(Database(db_url)) as database:
        with database.write() as connection:
            connection.exec_driver_sql("CREATE TABLE runs (theirs int)")
        with pytest.raises(InputError, match='another program: it has a table "runs"'):
            schema.open_database(db_url)
        with database.read() as connection:
            assert inspect(connection).get_table_names() == ["runs"]


def test_a_truncated_file_is_named_with_the_cause(lab, feasilab):
    finish(lab, "s", [record()] * 50)
    path = lab.database.path
    lab.close()
    cut = path.read_bytes()[:20_000]
    path.write_bytes(cut)
    message = feasilab("status", code=1).stderr
    assert str(path) in message
    assert "truncated" in message
    assert message.count("\n") == 1
    assert path.read_bytes() == cut
