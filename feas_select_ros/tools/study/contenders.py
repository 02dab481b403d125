"""Who takes part: presets, methods and depths."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import product
from typing import Any

from feas_select_ros.core.settings import make_settings
from feas_select_ros.selection import METHODS

PAPER = "paper"
BEST_PATH = "best path"  # as a method: no controller at all, but the limit for any
PEERS = ("mppi", "orca")  # as methods: whole controllers of other kinds
_PAPER_ALGORITHMS = ("ica", "lcs")
_PAPER_DEPTHS = (1, 5, 10)
_HAVE_DEPTH = ("lcs", "lcs-printed")


@dataclass(frozen=True)
class Contender:
    preset: str
    method: str
    depth: int | None = None  # for the methods that have one
    swept: bool = field(default=True, compare=False)  # it runs at all sizes, not only the largest

    @property
    def selects(self) -> bool:
        """Whether it is our controller, with some method of selection."""
        return self.method not in (BEST_PATH, *PEERS)

    def values(self) -> dict[str, Any]:
        """Its settings, which win over all others."""
        if not self.selects:
            return {"preset": self.preset}
        depth = {} if self.depth is None else {"depth": self.depth}
        return {"preset": self.preset, "method": self.method, **depth}

    def label(self, among: Sequence[Contender]) -> str:
        """The shortest name that tells it from the others."""
        presets = {other.preset for other in among}
        if not self.selects:
            return self.method
        name = f"{self.preset}+{self.method}" if len(presets) > 1 else self.method
        depths = {other.depth for other in among if other.method == self.method}
        return f"{name} D={self.depth}" if len(depths) > 1 else name


def line_up(
    presets: Sequence[str],
    methods: Sequence[str],
    depths: Sequence[int],
    values: Mapping[str, Any],
) -> list[Contender]:
    """Each preset with each method. `values` are the settings that all of them share.

    With no methods given, the paper's preset alone meets every method, and otherwise each preset
    runs its own. With no depths given, the paper's preset alone has the paper's three.
    """
    presets = list(dict.fromkeys(presets or [values.get("preset", PAPER)]))
    methods = methods or ([values["method"]] if "method" in values else [])
    papers_study = presets == [PAPER]
    contenders = []
    for preset in presets:
        own = make_settings(values, {"preset": preset})
        usual = METHODS if papers_study else _PAPER_ALGORITHMS if preset == PAPER else [own.method]
        tried = depths or (_PAPER_DEPTHS if papers_study and "depth" not in values else [own.depth])
        swept_depth = own.depth if own.depth in tried else tried[0]
        for method, depth in product(methods or usual, tried):
            if method in PEERS:
                _check_installed(method)
                contenders.append(Contender(presets[0], method))  # no preset changes them
                continue
            make_settings(values, {"preset": preset, "method": method, "depth": depth})
            if method in _HAVE_DEPTH:
                contenders.append(Contender(preset, method, depth, swept=depth == swept_depth))
            else:  # the paper tries its QP checks at one size only
                swept = bool(methods) or not method.endswith("-qp")
                contenders.append(Contender(preset, method, swept=swept))
    return list(dict.fromkeys(contenders))


def _check_installed(peer: str) -> None:
    if peer == "orca" and find_spec("pyrvo") is None:
        raise ValueError("orca needs pyrvo: install the [orca] extra")
