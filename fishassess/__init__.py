"""Fish stock assessment from one YAML file.

    stock = fishassess.load_stock("stocks/ling.yaml")
    advice = fishassess.risk(fishassess.fit(stock), "0.3B0")

Names are imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fishassess.common.version import __version__ as __version__

if TYPE_CHECKING:
    from fishassess.api.public import *  # noqa: F403


def __getattr__(name: str) -> Any:
    public = import_module("fishassess.api.public") if not name.startswith("_") or name == "__all__" else None
    if public is None or name not in ("__all__", *public.__all__):
        raise AttributeError(f"module 'fishassess' has no attribute '{name}'")
    return getattr(public, name)


def __dir__() -> list[str]:
    return ["__version__", *__getattr__("__all__")]
