"""docker/roles.sql on a PostgreSQL before version 15, which the compose file lets a user choose."""

import os
import subprocess
from pathlib import Path

import psycopg
import pytest

from support.postgres import Postgres

ROLES = Path(__file__).parents[1] / "docker" / "roles.sql"
PASSWORDS = {
    "FEASILAB_DB_PASSWORD": "it's $HOME `id` :x",
    "MLFLOW_DB_PASSWORD": '-n \\n "%s"',
    "ANALYST_PASSWORD": " two  spaces ",
}


@pytest.mark.slow
def test_an_older_psql_makes_the_roles_and_the_analyst_can_only_read() -> None:
    if not (psql := os.environ.get("FEASILAB_TEST_OLD_PSQL")):
        pytest.skip("FEASILAB_TEST_OLD_PSQL names no psql of version 14")
    with Postgres() as server:
        with psycopg.connect(server.url("template1")) as template:  # as it was until version 14
            template.execute("ALTER SCHEMA public OWNER TO tester")
            template.execute("GRANT CREATE ON SCHEMA public TO PUBLIC")
        command = [psql, "-X", "-v", "ON_ERROR_STOP=1", "-f", ROLES, server.url()]
        subprocess.run(command, env=os.environ | PASSWORDS, check=True)

        def execute(role: str, database: str, statement: str) -> int:
            password = next(v for name, v in PASSWORDS.items() if name.startswith(role.upper()))
            with psycopg.connect(server.url(database), user=role, password=password) as connection:
                return connection.execute(statement).rowcount

        for role in ("feasilab", "mlflow"):
            execute(role, role, "CREATE TABLE t AS SELECT 1")
        assert execute("analyst", "feasilab", "SELECT * FROM t") == 1
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            execute("analyst", "feasilab", "CREATE TABLE mine (x int)")
