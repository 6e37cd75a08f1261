"""One crew and 20 unlike units, a million states: Tieset beside Storm (`pip install stormpy`).

Each runs in a process of its own, and gives the unavailability in the steady state and at 1000
hours, the unreliability then, and the MTTF.
"""

import multiprocessing
import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter

TIME = 1000
RATES = {f"u{n}": (n / 10_000, (10 + n) / 100) for n in range(1, 21)}


def with_tieset():
    import tieset as ts

    units = [ts.Component(name, failure_rate=a, repair_rate=b) for name, (a, b) in RATES.items()]
    found = ts.analyze(ts.dependent(ts.vote(3, *units), crews=1), time=TIME)
    return found.steady_state.unavailability, found.unavailability, found.unreliability, found.mttf


def with_storm():
    import stormpy

    lines = ["ctmc", "module plant", *(f"{name} : [0..1] init 0;" for name in RATES)]
    for at, (name, (failure, repair)) in enumerate(RATES.items()):
        crew_is_free = "".join(f" & {earlier}=0" for earlier in list(RATES)[:at])
        lines.append(f"<> {name}=0 -> {failure} : ({name}'=1);")
        lines.append(f"<> {name}=1{crew_is_free} -> {repair} : ({name}'=0);")
    lines += ["endmodule", f'label "down" = {"+".join(RATES)} >= 3;']
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant.sm")
        path.write_text("\n".join(lines))
        program = stormpy.parse_prism_program(path)
    asked = f'S=? ["down"]; P=? [F[{TIME},{TIME}] "down"]; P=? [F<={TIME} "down"]; T=? [F "down"]'
    questions = stormpy.parse_properties(asked, program)
    chain = stormpy.build_model(program, questions)
    (start,) = chain.initial_states
    return [float(stormpy.model_checking(chain, each)[start]) for each in questions]


def measured(solve):
    start = perf_counter()
    answers = solve()
    return perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, answers


if __name__ == "__main__":
    print("| Tool | Seconds | Peak MB | Steady Q | Q(1000) | F(1000) | MTTF |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for tool, solve in (("Tieset", with_tieset), ("Storm", with_storm)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            seconds, kilobytes, answers = process.submit(measured, solve).result()
        cells = [
            tool,
            f"{seconds:.1f}",
            f"{kilobytes / 1024:,.0f}",
            *(f"{x:.10g}" for x in answers),
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
