"""Refuse a user's own module that Python would import in place of one of our packages."""

import sys
from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("models", "optimizer", "portfolios")


def refuse_shadowed_packages() -> None:
    for name in _PACKAGES:
        own = Path(__file__).resolve().parents[1] / name / "__init__.py"
        found = _location(name)
        if found and own.is_file() and found.resolve() != own:
            place = found.parent if found.stem == "__init__" else found
            raise ImportError(
                f"{place} hides proofplan's own package called {name}. Rename it, for example to "
                f"my_{place.name}, and change your imports to match. The names "
                f"{', '.join(_PACKAGES)} are all taken.",
                name=name,
                path=str(place),
            )


def _location(name: str) -> Path | None:
    if name in sys.modules:
        file = getattr(sys.modules[name], "__file__", None)
    else:
        file = getattr(find_spec(name), "origin", None)
    return Path(file) if file else None
