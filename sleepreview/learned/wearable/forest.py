"""Boosted trees: grown by LightGBM, and kept and run as plain arrays."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from sleepreview.domain.arrays import Bools, Floats, Ints

_LEAVES = 8
_ROWS_AT_ONCE = 1000
# Small, random and strongly shrunk trees: the nights are few, and their epochs much alike.
_SETTINGS = {
    "objective": "binary",
    "num_leaves": _LEAVES,
    "learning_rate": 0.05,
    "min_data_in_leaf": 100,
    "feature_fraction": 0.25,
    "bagging_fraction": 0.5,
    "bagging_freq": 1,
    "extra_trees": True,
    "max_bin": 31,
    "lambda_l2": 50,
    "num_threads": 1,
    "deterministic": True,
    "force_col_wise": True,
    "verbose": -1,
}


class Forest(NamedTuple):
    """A value for each node. A leaf is its own left and right child."""

    roots: Ints
    column: Ints
    threshold: Floats
    missing_goes_left: Bools
    left: Ints
    right: Ints
    value: Floats

    def log_odds(self, rows: Floats) -> Floats:
        parts = np.array_split(rows, len(rows) // _ROWS_AT_ONCE + 1)
        return np.concatenate([self.value[self._leaves(part)].sum(axis=1) for part in parts])

    def with_odds_times(self, factor: float) -> "Forest":
        return self._replace(value=self.value + np.log(factor) / len(self.roots))

    def _leaves(self, rows: Floats) -> Ints:
        nodes = np.tile(self.roots, (len(rows), 1))
        for _ in range(_LEAVES - 1):
            values = np.take_along_axis(rows, self.column[nodes], axis=1)
            below = values <= self.threshold[nodes]
            left = np.where(np.isnan(values), self.missing_goes_left[nodes], below)
            nodes = np.where(left, self.left[nodes], self.right[nodes])
        return nodes


def grow_forest(rows: Floats, targets: Bools, weights: Floats, trees: int) -> Forest:
    import lightgbm

    booster = lightgbm.train(_SETTINGS, lightgbm.Dataset(rows, targets, weight=weights), trees)
    return forest_of(booster.dump_model())


def forest_of(dump: Mapping[str, Any]) -> Forest:
    nodes: list[tuple[int, float, bool, int, int, float]] = []

    def add(node: Mapping[str, Any]) -> int:
        if "leaf_value" in node:
            nodes.append((0, 0.0, False, len(nodes), len(nodes), node["leaf_value"]))
        else:
            children = add(node["left_child"]), add(node["right_child"])
            # Where training saw no missing value, LightGBM reads one as zero.
            seen = node["missing_type"] == "NaN"
            missing_left = node["default_left"] if seen else node["threshold"] >= 0
            nodes.append((node["split_feature"], node["threshold"], missing_left, *children, 0.0))
        return len(nodes) - 1

    roots = [add(tree["tree_structure"]) for tree in dump["tree_info"]]
    return Forest(np.array(roots), *(np.array(field) for field in zip(*nodes, strict=True)))
