"""Where daily and finer rows lie, by CPA and month, and the cache of their roll-ups."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "row_blocks",
        *(sa.Column(name, sa.Integer(), nullable=False) for name in ("cpa_id", "sequence", "first_month")),
        *(sa.Column(name, sa.Integer(), nullable=False) for name in ("last_month", "step", "offset", "rows")),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["cpa_id"], ["cpas.id"], name=op.f("fk_row_blocks_cpa_id")),
        sa.PrimaryKeyConstraint("cpa_id", "sequence", "first_month", name=op.f("pk_row_blocks")),
    )
    if op.get_bind().dialect.name == "sqlite":
        for change in ("UPDATE", "DELETE"):
            op.execute(
                f"CREATE TRIGGER row_blocks_no_{change.lower()} BEFORE {change} ON row_blocks "
                "BEGIN SELECT RAISE(ABORT, 'row_blocks is append-only'); END"
            )
    else:
        op.execute(
            "CREATE TRIGGER row_blocks_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON row_blocks "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
    op.create_table(
        "rollup_caches",
        sa.Column("programme_id", sa.Integer(), nullable=False),
        sa.Column("shard", sa.Integer(), nullable=False),
        sa.Column("is_fullest", sa.Boolean(), nullable=False),
        sa.Column("stored", sa.JSON(), nullable=False),
        sa.Column("rows", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["programme_id"], ["programmes.id"], name=op.f("fk_rollup_caches_programme_id")),
        sa.PrimaryKeyConstraint("programme_id", "shard", "is_fullest", name=op.f("pk_rollup_caches")),
    )
