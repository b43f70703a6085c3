from feasilab.algorithms.handlers.feasibility import Feasibility
from feasilab.algorithms.interface.engine import Engine
from feasilab.algorithms.interface.handler import Handler


class SelfReliant(Engine):
    """An engine that works with each constraint's own value, and asks no handler."""

    limited_by_generations = True

    def refusal(self, handler: Handler) -> str | None:
        if isinstance(handler, Feasibility):
            return None
        return (
            "it treats the constraints itself, so a handler has no say. "
            f'Use "{self.name}+feasibility".'
        )
