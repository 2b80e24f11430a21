"""Statements that skip SQLAlchemy still belong to its transaction."""

import psycopg
import pytest

from upick.db.database import keep_plans, run

DIVIDE = "SELECT 6 / %s::integer"
NOTE = "SELECT set_config('upick.note', %s, false)"
NOTED = "SELECT current_setting('upick.note')"


def test_a_statement_can_be_run_again_after_it_has_failed(database):
    with database.connect() as connection:
        first = run(connection, DIVIDE, [2])
        with pytest.raises(psycopg.errors.DivisionByZero):
            run(connection, DIVIDE, [0])
        connection.rollback()
        assert (first, run(connection, DIVIDE, [3])) == ([(3,)], [(2,)])


def test_a_statement_is_committed_or_rolled_back_with_the_connection(database):
    with database.connect() as connection:
        run(connection, NOTE, ["kept"])
        connection.commit()
        run(connection, NOTE, ["dropped"])
        connection.rollback()
        assert run(connection, NOTED, ()) == [("kept",)]


def test_plans_are_kept_only_until_the_transaction_ends(database):
    with database.connect() as connection:
        keep_plans(connection)
        assert run(connection, "SHOW plan_cache_mode", ()) == [("force_generic_plan",)]
        connection.commit()
        assert run(connection, "SHOW plan_cache_mode", ()) == [("auto",)]
