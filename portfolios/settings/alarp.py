from dataclasses import dataclass


@dataclass(frozen=True)
class AlarpSettings:
    pass
