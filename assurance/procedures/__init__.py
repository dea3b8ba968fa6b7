"""This internal package declares the procedures. Any module here that defines PROCEDURE is found automatically."""

import importlib
import pkgutil

from assurance.procedures.declaration import Entry, Procedure

_MODULES = [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
_DECLARED: list[Procedure] = [module.PROCEDURE for module in _MODULES if hasattr(module, "PROCEDURE")]

PROCEDURES = {procedure.key: procedure for procedure in sorted(_DECLARED, key=lambda procedure: procedure.position)}

ENTRIES: dict[Entry, list[Procedure]] = {
    entry: [procedure for procedure in PROCEDURES.values() if procedure.entry == entry]
    for entry in dict.fromkeys(procedure.entry for procedure in PROCEDURES.values())
}
"""Each entry of the home page has its procedures here, beginning with the one that it opens."""


def siblings_of(procedure: Procedure) -> list[Procedure]:
    """List the procedures that a study can move to: those of its outcome that have a control if it has one."""

    def kind(one: Procedure) -> tuple[object, bool]:
        return one.entry.outcome, one.sampling_for(one.parameters).has_control

    others = (other for other in PROCEDURES.values() if other.key != procedure.key and kind(other) == kind(procedure))
    return sorted(others, key=lambda other: other.entry != procedure.entry)
