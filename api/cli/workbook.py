"""The verifier's workbook of one CPA, from files."""

import hashlib
from pathlib import Path

import click

from api.cli.options import OUTPUT_FILE, portfolio_and_readings
from api.cli.output import warn, write


@click.command()
@portfolio_and_readings
@click.option("--cpa", required=True, metavar="CODE")
@click.option("--out", required=True, type=OUTPUT_FILE, metavar="FILE.xlsx", help="Write to this file.")
def workbook(
    portfolio: Path, readings: tuple[Path, ...], map_file: Path | None, through: int | None, cpa: str, out: Path
) -> None:
    """Write a CPA's calculation as a workbook with live formulas."""
    from poa.offline import load_inputs
    from poa.portfolio.file import read_bytes
    from poa.reports.workbook import write_workbook

    inputs = load_inputs(portfolio, readings, map_file)
    files = [portfolio, *_cpa_list(portfolio), *readings, *([map_file] if map_file else [])]
    if out.exists() and any(out.samefile(file) for file in files):
        raise click.BadParameter("it is one of the input files", param_hint="--out")
    own = [warning for warning in inputs.intake.warnings if (warning.cpa or cpa).lower() == cpa.lower()]
    warn(own, inputs.intake.unlisted_warnings)
    trace = inputs.trace(cpa, through)
    programme = inputs.portfolio.programme
    spec = next(each for each in inputs.portfolio.cpas if each.code == trace.site.code)
    about = {"CPA name": spec.name, "CPA type": spec.type, "Programme": programme.code}
    about["Programme title"] = programme.title
    names = [file.name for file in files]
    for file in files:
        name = file.name if names.count(file.name) == 1 else file
        about[f"SHA-256 of {name}"] = hashlib.sha256(read_bytes(file)).hexdigest()
    write(write_workbook(trace, {label: text for label, text in about.items() if text}), out)


def _cpa_list(portfolio: Path) -> list[Path]:
    """The file beside a sound portfolio that holds its CPAs, if it names one."""
    from poa.files.yaml_json import load_document
    from poa.portfolio.file import read_bytes

    document = load_document(read_bytes(portfolio), portfolio.name)
    cpas = document.get("cpas") if isinstance(document, dict) else None
    return [portfolio.parent / cpas] if isinstance(cpas, str) else []


COMMANDS = (workbook,)
