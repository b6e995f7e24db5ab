"""How large a neighbourhood should be: as large as its search can finish about every other time."""


class AdaptiveSize:
    """Its steps shrink as it is tried, so it settles quickly and can still follow a change."""

    def __init__(self, value: float, least: float, most: float) -> None:
        self.value, self._least, self._most = value, least, most
        self._tries = 0

    def adapt(self, finished: bool) -> None:
        self._tries += 1
        step = 1.05 + 0.7 / self._tries
        self.value = min(max(self.value * (step if finished else 1 / step), self._least), self._most)
