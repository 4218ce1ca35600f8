from dataclasses import dataclass


@dataclass(frozen=True)
class FunctionSettings:
    pass
