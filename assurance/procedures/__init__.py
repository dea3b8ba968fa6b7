"""This internal package declares the procedures. Any module here that defines PROCEDURE is found automatically."""

import importlib
import pkgutil

from assurance.procedures.declaration import Procedure

_MODULES = [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
_DECLARED: list[Procedure] = [module.PROCEDURE for module in _MODULES if hasattr(module, "PROCEDURE")]

PROCEDURES = {procedure.key: procedure for procedure in sorted(_DECLARED, key=lambda procedure: procedure.position)}
