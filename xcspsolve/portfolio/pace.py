"""Gain for work, with the past fading: the measure by which effort is shared out."""


class Pace:
    def __init__(self, work: float = 0.0) -> None:
        self.gain, self.work = 0.0, work

    def add(self, gain: float, work: int, memory: float) -> None:
        """What came before keeps the share `memory` of its weight."""
        self.gain = memory * self.gain + gain
        self.work = memory * self.work + (work + 1)

    def rate(self) -> float:
        return self.gain / self.work
