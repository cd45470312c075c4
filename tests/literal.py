"""Slow, literal versions of the papers' algorithms."""

import itertools

import numpy as np
from scipy import sparse


def removal_order(cells, sizes, worth, weights, count):
    """Marchesin et al., section 3.3: after each removal, the buffer is updated and every line is scored again."""
    sizes, worth, weights = np.array(sizes, int), np.maximum(worth, 0), np.array(weights, float)
    ends = np.concatenate([[0], np.cumsum(sizes)])
    covers = sparse.csr_matrix((np.ones(len(cells)), np.array(cells, int) - 1, ends), (len(sizes), len(weights)))
    lines_there, left, order = np.asarray(covers.sum(0)).ravel(), np.ones(len(sizes), bool), []
    for _ in range(count):
        with np.errstate(all="ignore"):
            scores = np.where(sizes > 0, worth / (covers @ (lines_there * weights) / sizes), -1)
        line = np.flatnonzero(left & (scores == scores[left].min()))[-1]
        lines_there[covers.indices[ends[line] : ends[line + 1]]] -= 1
        left[line] = False
        order.append(int(line) + 1)
    return order


def entropy(symbols):
    shares = np.unique(symbols, axis=0, return_counts=True)[1] / len(symbols)
    return -(shares * np.log2(shares)).sum()


def mutual_information(first, second):
    return entropy(first) + entropy(second) - entropy(np.stack([first, second], 1))


def cheapest_route(costs):
    """The least cost of all orders of the items, each passed either way."""
    count = len(costs) // 2
    orders = np.array(list(itertools.permutations(range(count))))
    routes = (2 * orders[:, None] + np.array(list(itertools.product((0, 1), repeat=count)))).reshape(-1, count)
    return costs[routes[:, :-1], routes[:, 1:]].sum(1).min()
