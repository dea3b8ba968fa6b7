"""Old names, until the page has switched."""

from assurance.engine.analyses.focus import Focus
from assurance.report.wording.answer import answer, context
from assurance.report.wording.protocol import protocol

__all__ = ["answer", "context", "protocol_paragraph"]


def protocol_paragraph(focus: Focus) -> str:
    return "\n\n".join(protocol(focus))
