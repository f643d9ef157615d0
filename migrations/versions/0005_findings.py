"""What people say of findings, and runs that a manager discards."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"
_TABLE = "finding_events"


def upgrade() -> None:
    op.add_column("runs", sa.Column("discarded", sa.JSON(none_as_null=True), nullable=True))
    op.create_table(
        _TABLE,
        *(sa.Column(name, sa.Text(), nullable=False) for name in ("id", "finding", "kind", "text", "by")),
        *(sa.Column(name, sa.Integer(), nullable=False) for name in ("programme_id", "cpa_id", "sequence")),
        sa.Column("run_id", sa.Text(), nullable=True),
        sa.Column("details", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f(f"pk_{_TABLE}")),
        *(
            sa.ForeignKeyConstraint([f"{name}_id"], [f"{name}s.id"], name=op.f(f"fk_{_TABLE}_{name}_id"))
            for name in ("programme", "cpa", "run")
        ),
    )
    op.create_index(op.f(f"ix_{_TABLE}_programme_id_cpa_id"), _TABLE, ["programme_id", "cpa_id"])
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            f"CREATE TRIGGER {_TABLE}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {_TABLE} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )
        return
    for change in ("UPDATE", "DELETE"):
        op.execute(
            f"CREATE TRIGGER {_TABLE}_no_{change.lower()} BEFORE {change} ON {_TABLE} "
            f"BEGIN SELECT RAISE(ABORT, '{_TABLE} is append-only'); END"
        )
