"""Finds the circles in a graph of dependencies."""

from collections import deque


def shortest_circle(graph: dict[str, set[str]], start: str) -> list[str] | None:
    """The shortest path from `start` back to it, without the repeated end."""
    paths = deque([[start]])
    seen = {start}
    while paths:
        path = paths.popleft()
        for name in sorted(graph.get(path[-1], set())):
            if name == start and len(path) > 1:
                return path
            if name not in seen:
                seen.add(name)
                paths.append([*path, name])
    return None


def circles(graph: dict[str, set[str]]) -> list[list[str]]:
    """Circles that together pass through every name that is on one, shortest first.

    `graph` gives the names that each name uses. In a circle each name uses the next, and the last uses the first.
    A name that uses itself makes no circle.
    """
    candidates = [circle for name in sorted(graph) if (circle := shortest_circle(graph, name))]
    found = []
    covered: set[str] = set()
    for circle in sorted(candidates, key=len):
        if not covered.issuperset(circle):
            found.append(circle)
            covered.update(circle)
    return found
