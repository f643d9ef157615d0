"""Tokens, for whoever can run `poa` on the server."""

from contextlib import closing

import click

from api.cli.output import write_table


@click.group()
def token() -> None:
    """Create, list and revoke tokens."""


@token.command()
@click.argument("name")
@click.option("--role", required=True, type=click.Choice(["admin", "manager", "verifier", "operator"]))
@click.option("--programme", "programmes", multiple=True, metavar="CODE", help="Grant this programme. Repeatable.")
@click.option("--cpa", "cpas", multiple=True, metavar="CODE", help="An operator's own CPA. Repeatable.")
@click.option("--expires-in-days", type=float, help="Default: never.")
def create(
    name: str, role: str, programmes: tuple[str, ...], cpas: tuple[str, ...], expires_in_days: float | None
) -> None:
    """Print a new token for the person NAME. It cannot be shown again."""
    from poa.access.policy import COMMAND_LINE
    from poa.access.tokens import TokenRequest, create_token
    from poa.portfolio.fields import parse
    from poa.store import open_store

    asked = {"name": name, "role": role, "programmes": programmes, "cpas": cpas, "expires_in_days": expires_in_days}
    request = parse(TokenRequest, asked)
    with closing(open_store()) as store:
        click.echo(create_token(store, COMMAND_LINE, request).token)
    if role in ("verifier", "operator") and not programmes:
        click.echo("Warning: this token is granted nothing; see --programme", err=True)


@token.command("list")
def list_() -> None:
    """List the tokens, without their secrets."""
    import polars as pl

    from poa.access.policy import COMMAND_LINE
    from poa.access.tokens import TokenView, list_tokens
    from poa.storage.paging import Paging
    from poa.store import open_store

    def cell(value: object) -> str:
        return " ".join(value) if isinstance(value, list) else str(value or "")

    rows: list[list[str]] = []
    offset: int | None = 0
    with closing(open_store()) as store:
        while offset is not None:
            page = list_tokens(store, COMMAND_LINE, Paging(offset=offset, limit=1000))
            rows += [[cell(value) for value in each.model_dump(mode="json").values()] for each in page.items]
            offset = page.next_offset
    write_table(pl.DataFrame(rows, dict.fromkeys(TokenView.model_fields, pl.String), orient="row"), "table")


@token.command()
@click.argument("token_id", metavar="ID", type=int)
def revoke(token_id: int) -> None:
    """Revoke the token that `poa token list` shows with this ID."""
    from poa.access.policy import COMMAND_LINE
    from poa.access.tokens import revoke_token
    from poa.store import open_store

    with closing(open_store()) as store:
        click.echo(f"Revoked the token of {revoke_token(store, COMMAND_LINE, token_id).name}.")


COMMANDS = (token,)
