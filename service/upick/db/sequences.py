"""Keep the numbers that cursors are made of from ever going back.

A restore, a copied data folder or a standby that lagged takes a sequence back, while a WMS keeps its cursor.
It would never see what is numbered from there up to that cursor. So each new connection first moves these
sequences on to the clock, in microseconds, which no sequence can outrun.

This covers each identity column called `number`, and each sequence that `db/tables` declares by itself.
"""

from functools import cache

from upick.db.tables import metadata

_CATCH_UP = """
    DO $$ DECLARE counter regclass; clock bigint; BEGIN
        IF current_setting('transaction_read_only')::boolean THEN RETURN; END IF;
        PERFORM pg_advisory_xact_lock(hashtext('upick cursors'), 0);
        FOR counter IN SELECT to_regclass(name) FROM unnest(ARRAY[{names}]) AS name LOOP
            CONTINUE WHEN has_sequence_privilege(counter, 'UPDATE') IS NOT TRUE;
            clock := extract(epoch FROM clock_timestamp()) * 1000000;
            IF coalesce(pg_sequence_last_value(counter), 0) < clock THEN
                PERFORM setval(counter, clock);
            END IF;
        END LOOP;
    END $$
"""


@cache
def catch_up_with_clock() -> str:
    """The statement that does so. It passes over sequences that have yet to be made."""
    numbered = (table for table in metadata.sorted_tables if "number" in table.c and table.c.number.identity)
    names = (*metadata._sequences, *(f"{table.name}_number_seq" for table in numbered))
    return _CATCH_UP.format(names=", ".join(f"'{name}'" for name in names))
