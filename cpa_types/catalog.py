"""Finds the methodologies: each folder of this package that has a METHODOLOGY."""

import importlib
import pkgutil

import cpa_types
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.parameter import Number, Table
from cpa_types.engine.reading import Reading


def _discover() -> dict[str, Methodology]:
    # The kernels are left out, since importing them loads numba.
    folders = [m.name for m in pkgutil.iter_modules(cpa_types.__path__) if m.ispkg and m.name != "kernels"]
    packages = [importlib.import_module(f"cpa_types.{folder}") for folder in folders]
    return {package.METHODOLOGY.id: package.METHODOLOGY for package in packages if hasattr(package, "METHODOLOGY")}


METHODOLOGIES = _discover()
READINGS: dict[str, Reading] = {
    key: use.reading for of in METHODOLOGIES.values() for key, use in of.use.items() if not use.reading.derived
}
"""Those that a file can hold."""
KNOWN_MEMBERS = frozenset(
    member
    for methodology in METHODOLOGIES.values()
    for parameter in methodology.parameters
    if isinstance(parameter, Number) and isinstance(parameter.default, Table)
    for member in parameter.default.members
)
"""The fuels, animals, wastes and so on that have defaults."""
