"""What the database knows of the archive: its marker, and the records of changes and issuances."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "archive_tie",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("marker", sa.Text(), nullable=False),
        sa.Column("marked_url", sa.Text(), nullable=True),
        sa.CheckConstraint("id = 1", name=op.f("ck_archive_tie_one_row")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_archive_tie")),
    )
    _create_records(
        "change_records",
        sa.Column("waiting", sa.Boolean(), nullable=False),
        sa.Column("text", sa.Text(), nullable=True),
    )
    op.create_index(op.f("ix_change_records_waiting"), "change_records", ["waiting"])
    _create_records(
        "issuance_records",
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.CheckConstraint(
            "state IN ('drafted', 'abandoned', 'committed', 'sealed')", name=op.f("ck_issuance_records_state")
        ),
    )


def _create_records(table: str, *own: sa.schema.SchemaItem) -> None:
    op.create_table(
        table,
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("programme_id", sa.Integer(), nullable=False),
        sa.Column("at", sa.DateTime(), nullable=False),
        *own,
        sa.ForeignKeyConstraint(["programme_id"], ["programmes.id"], name=op.f(f"fk_{table}_programme_id")),
        sa.PrimaryKeyConstraint("key", name=op.f(f"pk_{table}")),
    )
    op.create_index(op.f(f"ix_{table}_programme_id"), table, ["programme_id"])
