from pydantic import Field

from feasilab.algorithms.handlers.penalties.base import MAX_WEIGHT, Penalty


class AnnealingPenalty(Penalty):
    """f + Σ v²/(2τ), where the temperature τ falls from each stage of the run to the next.

    - From a source that we read: The formula, τ from 1 to 1e-6, and each stage's start from copies
      of the best point.
    - Our own choice: Equal stages. The violated constraints count, where the original keeps a set
      of active ones for each stage.
    """

    source = "Michalewicz and Attia 1994; Michalewicz 1996, §7.2"

    power: float = Field(2.0, gt=0, le=10, description="Each violation is raised to this power.")
    temperature: float = Field(1.0, gt=0, description="τ in the first stage.")
    cooling: float = Field(0.1, gt=0, le=1, description="What each stage multiplies τ by.")
    stages: int = Field(7, ge=1, le=10**6, description="Stages, which share the run equally.")

    def current_weight(self) -> float:
        stage = min(int(self.search.progress * self.stages), self.stages - 1)
        return 1 / max(2 * self.temperature * self.cooling**stage, 1 / MAX_WEIGHT)
