"""Times libFAUDES on the transfer line of eight machines, for `cargo xtask bench --faudes`.

Machines pass parts along buffers to a test unit, which sends rejects back to the first buffer.
That one holds three parts, and the others one.
"""

import contextlib
import functools
import json
import sys
import time

with contextlib.redirect_stdout(sys.stderr):
    import faudes

MACHINES: int = 8
Move = tuple[int, str, int]


def automaton(moves: list[Move]) -> faudes.Generator:
    """State 0 is both initial and marked."""
    result: faudes.Generator = faudes.Generator()
    for state in sorted({state for before, _, after in moves for state in (before, after)}):
        result.InsState(f"s{state}")
    for before, event, after in moves:
        result.InsEvent(event)
        result.SetTransition(f"s{before}", event, f"s{after}")
    result.SetInitState("s0")
    result.SetMarkedState("s0")
    return result


def machine(index: int) -> faudes.Generator:
    ends: list[str] = [f"done{index}"] if index < MACHINES else ["pass", "reject"]
    return automaton([(0, f"start{index}", 1)] + [(1, end, 0) for end in ends])


def buffer(index: int) -> faudes.Generator:
    size, fillers = (3, ["done0", "reject"]) if index == 0 else (1, [f"done{index}"])
    moves: list[Move] = [(held, event, held + 1) for held in range(size) for event in fillers]
    return automaton(moves + [(held + 1, f"start{index + 1}", held) for held in range(size)])


def parallel(first: faudes.Generator, second: faudes.Generator) -> faudes.Generator:
    result: faudes.Generator = faudes.Generator()
    faudes.Parallel(first, second, result)
    return result


def main() -> None:
    machines: list[faudes.Generator] = [machine(index) for index in range(MACHINES + 1)]
    buffers: list[faudes.Generator] = [buffer(index) for index in range(MACHINES)]
    controllable: faudes.EventSet = faudes.EventSet()
    for index in range(MACHINES + 1):
        controllable.Insert(f"start{index}")

    start: float = time.perf_counter()
    plant: faudes.Generator = functools.reduce(parallel, machines)
    specification: faudes.Generator = functools.reduce(parallel, buffers)
    faudes.InvProject(specification, plant.Alphabet())
    supervisor: faudes.Generator = faudes.Generator()
    faudes.SupCon(plant, controllable, specification, supervisor)
    ms: float = (time.perf_counter() - start) * 1000
    print(json.dumps({"ms": ms, "states": supervisor.Size(), "edges": supervisor.TransRelSize()}))


if __name__ == "__main__":
    main()
