"""``--trace``: Algorithm bB, phase by phase, in words and as JSON."""

import argparse
from collections.abc import Iterator
from typing import Any

from bbranching.instances.support.exact import number_text
from bbranching.results import Solution


def trace_lines(best: Solution, arguments: argparse.Namespace) -> Iterator[str]:
    instance = best.instance
    if best.phases and (arguments.minimize or arguments.spanning or arguments.forced):
        yield "The greedy maximises, so its weights are negated for --minimize, and raised for"
        yield "--spanning and --forced.\n"
    for number, phase in enumerate(best.phases, 1):
        yield f"Phase {number}"
        yield f"  takes {', '.join(map(instance.arc_name, phase.arcs)) or 'no arcs'}"
        for vertices in phase.contracted:
            yield f"  contracts {instance.set_name(vertices, len(vertices))}"
        for arc, weight in phase.weights.items():
            yield f"  new weight of {instance.arc_name(arc)}: {number_text(weight)}"
        if not phase.contracted:
            yield "  has nothing to contract, so the sets are opened again\n"


def trace_data(best: Solution) -> list[dict[str, Any]]:
    return [
        {
            "arcs": phase.arcs,
            "contracted": phase.contracted,
            "weights": [[arc, number_text(weight)] for arc, weight in phase.weights.items()],
        }
        for phase in best.phases
    ]
