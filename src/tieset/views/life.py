"""Fits of life data, as people read them."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from tieset.document import Block, Cell, Document, Fact, Facts, Heading, Paragraph, Table, cell_text
from tieset.life.bounds import METHODS
from tieset.life.goodness import FitTest
from tieset.life.ranks import KaplanMeier
from tieset.life.results import DistributionFit, LifeFit, LifeFits, NoFit, ZeroFailureBound

_MOST_STEPS = 200


def fits_document(result: LifeFits) -> Document:
    return [block for name, each in result.components.items() for block in fit_document(each, name)]


def fit_document(result: LifeFit, name: str | None = None) -> Document:
    data = result.data
    name = name or (data.source and Path(data.source).name)
    inspected = int(data.count.sum(where=data.inspected))
    late = int(data.count.sum(where=data.entry > 0))
    facts = [
        Fact("Units", result.units, f"{late:,} watched from a later age" if late else ""),
        Fact(
            "Failures", result.failures, f"{inspected:,} found at inspections" if inspected else ""
        ),
        Fact("Suspensions", result.suspensions),
        *([Fact("Time unit", data.time_unit)] if data.time_unit else []),
    ]
    blocks: list[Block] = [Heading(f"Life data: {name}" if name else "Life data", 1), Facts(facts)]
    blocks.append(Paragraph(result.recommendation, "plain" if result.candidates else "warning"))
    blocks += [Paragraph(note, "note") for note in data.notes]
    if result.saved:
        blocks.append(Paragraph(f"Saved in the library as {result.saved}."))
    if result.zero_failures:
        blocks += _zero_failures(result.zero_failures, result)
    if result.best:
        blocks += _comparison(result)
        shown = result.fitted[(result.candidates or [result.best])[0]]
        blocks += distribution_document(shown)
    if result.settings.kaplan_meier:
        blocks += _kaplan_meier(result.kaplan_meier)
    return blocks


def parameters_text(parameters: Mapping[str, float], digits: int = 6) -> str:
    return ", ".join(f"{name} {cell_text(value, digits)}" for name, value in parameters.items())


def _comparison(result: LifeFit) -> Iterator[Block]:
    fits = [result.fitted[name] for name in result.ranking]
    time = result.settings.time
    yield Heading("Maximum likelihood")
    yield Table(
        ["Distribution", "Parameters", "Log-likelihood", result.ranked_by]
        + ([] if time is None else [f"R({cell_text(time)})"]),
        [
            [
                fit.family.title,
                parameters_text(fit.parameters),
                fit.log_likelihood,
                getattr(fit, result.ranked_by.lower()),
                *(fit.mission_reliability or ())[:1],
            ]
            for fit in fits
        ],
    )
    refused = {name: fit.error for name, fit in result.fits.items() if isinstance(fit, NoFit)}
    yield from _reasons("No fit", refused)
    if (
        "normal" in result.fitted
        and (early := 1 - result.fitted["normal"].reliability(0)[0]) > 0.01
    ):
        yield Paragraph(f"The normal fit puts {early:.0%} of the lives before time 0.", "note")
    yield Heading(f"Goodness of fit, at the {100 * result.settings.alpha:g}% level")
    if tests := {fit.family.title: fit.test for fit in fits if fit.test}:
        columns = "Distribution", "Test", "Statistic", "Critical", "p-value", "Verdict"
        yield Table(columns, [[name, *_test_cells(test)] for name, test in tests.items()])
    for fit in fits:
        if fit.warning and (fit.test is None or fit.test.accepted):
            yield Paragraph(f"Do not use the {fit.family.title} fit: {fit.warning}.", "warning")
    yield from _reasons("Tested", {name: test.remark for name, test in tests.items()}, " ")
    yield from _reasons("No test applies", {fit.family.title: fit.no_test for fit in fits})
    if lines := {fit.family.title: fit.least_squares for fit in fits if fit.least_squares}:
        yield Heading(f"Rank regression, {result.settings.regression.replace('-', ' ')}")
        rows = [(name, parameters_text(line.parameters), line.r) for name, line in lines.items()]
        yield Table(["Distribution", "Parameters", "r"], rows)


def _reasons(opening: str, reasons: Mapping[str, str | None], joint: str = ": ") -> Iterator[Block]:
    """One sentence for each distinct reason, naming the distributions that share it."""
    for reason in dict.fromkeys(filter(None, reasons.values())):
        names = ", ".join(name for name in reasons if reasons[name] == reason)
        yield Paragraph(f"{opening} ({names}){joint}{reason.rstrip('.')}.", "note")


def _test_cells(test: FitTest) -> list[Cell]:
    limits = test.critical if isinstance(test.critical, tuple) else (test.critical,)
    return [
        test.name.replace("Kolmogorov-Smirnov,", "K-S"),
        float(f"{test.statistic:.4g}"),
        " to ".join(cell_text(limit, 4) for limit in limits),
        float(f"{test.p_value:.2g}"),
        "accepted" if test.accepted else "rejected",
    ]


def distribution_document(fit: DistributionFit) -> Document:
    settings = fit._settings
    rows: list[list[Cell]] = [
        [name, value, *(fit.bounds[name] if len(set(fit.bounds[name])) > 1 else ("fixed", None))]
        for name, value in fit.parameters.items()
    ]
    rows += [[f"{name} life", *interval] for name, interval in fit.b_lives.items()]
    if fit.mission_reliability:
        rows.append([f"R({cell_text(settings.time)})", *fit.mission_reliability])
    rows.append(["mean life", fit.mean, None, None])
    level = f"{100 * (1 - settings.alpha):.10g}% {METHODS[settings.bounds]} bounds"
    blocks: list[Block] = [Heading(f"The {fit.family.title} fit, with {level}")]
    blocks.append(Table(["", "Estimate", "Lower", "Upper"], rows))
    if settings.bounds == "fisher" and fit.data.failures < 20:
        note = "With so few failures Fisher bounds run narrow. --bounds likelihood does better."
        blocks.append(Paragraph(note, "note"))
    return blocks


def _zero_failures(bound: ZeroFailureBound, result: LifeFit) -> Iterator[Block]:
    confidence = f"{100 * (1 - result.settings.alpha):.10g}% confidence"
    constant = bound.failure_rate_at_most is not None
    assumed = (
        "the failure rate is constant" if constant else f"the Weibull shape is {bound.shape:g}"
    )
    yield Heading(f"With {confidence}, if {assumed}")
    facts = [
        Fact(f"{'MTTF' if constant else 'Scale'} at least", bound.scale_at_least),
        Fact("Failure rate at most", bound.failure_rate_at_most),
        Fact(f"R({cell_text(result.settings.time)}) at least", bound.reliability_at_least),
    ]
    yield Facts([fact for fact in facts if fact.value is not None])


def _kaplan_meier(steps: KaplanMeier) -> Iterator[Block]:
    rows = [
        (time, int(at_risk), int(failures), *chances)
        for time, at_risk, failures, *chances in zip(
            *(column[:_MOST_STEPS].tolist() for column in steps), strict=True
        )
    ]
    yield Heading("Kaplan-Meier")
    columns = "Time", "At risk", "Failures", "Reliability", "Lower", "Upper"
    yield Table(columns, rows, omitted=steps.time.size - len(rows))
