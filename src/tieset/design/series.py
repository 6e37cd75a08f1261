"""The best design of a series of subsystems, from a table of choices."""

import math
from dataclasses import replace

import numpy as np

from tieset.design.choices import Choices, Subsystem
from tieset.design.knapsack import Highs, Pick, Tables, promising, solver_for
from tieset.design.measures import figures, out_of_reach
from tieset.design.optimum import MAX_UNITS, FrontPoint, Goal, Optimum
from tieset.design.options import Offer, Options, loss_of, options_of
from tieset.design.resources import SLACK, Ledger, Whole, totals
from tieset.errors import InputError
from tieset.model import Gate, Model, Part
from tieset.model.chances import complement

_WAY_OUT = "Raise the limits, or --max-units."


def optimize_series(choices: Choices, goal: Goal, mixing: bool) -> Optimum:
    first, named_limits = goal.among(choices.resources)
    all_uses = [choice.uses for each in choices.subsystems for choice in each.choices]
    ledger = Ledger([first, *named_limits], all_uses)
    limits = ledger.limits(named_limits)
    ends = np.cumsum([len(each.choices) for each in choices.subsystems])[:-1]
    offers = [
        _offer(subsystem, uses, limits < ledger.endless, goal)
        for subsystem, uses in zip(choices.subsystems, np.split(ledger.uses, ends), strict=True)
    ]
    least = [offer.fewest * offer.uses.min(axis=0) for offer in offers]
    needed = np.sum(least, axis=0)
    ledger.check_least(needed, limits)

    def prepared(limits: Whole) -> tuple[list[Options], Tables | Highs | None]:
        found = [
            options_of(offer, limits - needed + own, mixing)
            for offer, own in zip(offers, least, strict=True)
        ]
        if not all(len(each.loss) for each in found):
            return found, None
        if (sum(each.uses.min(axis=0) for each in found) > limits).any():
            return found, None
        if goal.target is None and not goal.front:
            found = promising(found, limits)
        return found, solver_for(found, limits)

    if goal.target is None:
        options, solver = prepared(limits)
        pick = solver.best() if solver else None
    else:
        # Double the spending until the target is met, so that the options stay few.
        allowed = float(loss_of(goal.target, complement(goal.target))) * SLACK
        if not named_limits and (loss := sum(map(_least_loss, offers))) > allowed * SLACK:
            raise out_of_reach(goal.target, math.exp(-loss), _WAY_OUT)
        dearest = min(limits[0], sum(offer.most * offer.uses[:, 0].max() for offer in offers))
        if ledger.uses[:, limits < ledger.endless].any(axis=1).all():  # then first see if it can be
            unaimed = goal._replace(target=None, minimize=None, front=False)
            best = optimize_series(choices, unaimed, mixing)
            if (best.unreliability or 0) > complement(goal.target) * SLACK:
                raise out_of_reach(goal.target, best.reliability or 0, _WAY_OUT)
        spend = dearest if goal.front and limits[0] < ledger.endless else needed[0]
        while True:
            spend = min(dearest, 2 * spend + 1)
            options, solver = prepared(np.array([spend, *limits[1:]], limits.dtype))
            if (pick := solver.cheapest(allowed) if solver else None) or spend == dearest:
                break
        if not pick and solver and (nearest := solver.best()):
            raise out_of_reach(goal.target, _point(choices, options, nearest).up, _WAY_OUT)
    if not (pick and solver):
        raise InputError("no design fits all the limits at once. Raise one of them.")

    point, front = _point(choices, options, pick), None
    if goal.front:
        front = tuple(_point(choices, options, each) for each in solver.front())
    losses = (each.loss[index] for each, index in zip(options, pick, strict=True))
    return Optimum(
        **figures(point.up, point.down, True),
        design=point.design,
        used=point.used,
        limits=named_limits,
        target=goal.target,
        minimized=first,
        method=solver.name,
        subsystems={name: math.exp(-loss) for name, loss in zip(point.design, losses, strict=True)},
        front=front,
        model=_model(choices, point, goal.time),
        time=goal.time,
        notes=choices.notes,
    )


def _offer(subsystem: Subsystem, uses: Whole, limited: np.ndarray, goal: Goal) -> Offer:
    caps = [cap for cap in (subsystem.max_units, goal.max_units) if cap is not None]
    fewest, most = max(subsystem.k, subsystem.min_units), min([*caps, MAX_UNITS])
    if fewest > most:
        raise InputError(
            f"subsystem {subsystem.name!r} needs {fewest} units and may have {most}. "
            "Raise the most units."
        )
    bounding = limited | (np.arange(len(limited)) == 0) & (goal.target is not None)
    if not caps and not uses[:, bounding].any(axis=1).all():
        raise InputError(
            f"nothing bounds the number of units in subsystem {subsystem.name!r}. "
            "Give --max-units, a --target, or a --limit on something that each choice uses."
        )
    chances = np.array([choice.chances(goal.time) for choice in subsystem.choices])
    if goal.target is not None and not chances[:, 0].any():
        raise out_of_reach(goal.target, 0.0, f"No choice in subsystem {subsystem.name!r} works.")
    return Offer(chances, uses, subsystem.k, fewest, most, bool(caps))


def _least_loss(offer: Offer) -> float:
    """With the most units, all of the best type."""
    from scipy.special import bdtrc

    up, down = offer.chances[offer.chances[:, 1].argmin()]
    failing = bdtrc(offer.most - offer.k, offer.most, down)
    return float(loss_of(bdtrc(offer.k - 1, offer.most, up), failing))


def _point(choices: Choices, options: list[Options], pick: Pick) -> FrontPoint:
    design, used, loss = {}, [], 0.0
    for subsystem, each, index in zip(choices.subsystems, options, pick, strict=True):
        chosen = [
            p for p in zip(subsystem.choices, each.counts[index].tolist(), strict=True) if p[1]
        ]
        design[subsystem.name] = {choice.component.name: count for choice, count in chosen}
        used += [(choice.uses, count) for choice, count in chosen]
        loss += each.loss[index]
    return FrontPoint(totals(choices.resources, used), math.exp(-loss), -math.expm1(-loss), design)


def _model(choices: Choices, point: FrontPoint, time: float | None) -> Model:
    """Units are named after their subsystem, their place in it and their type."""
    gates: list[Part] = []
    for subsystem in choices.subsystems:
        counts = point.design[subsystem.name]
        types = [c for c in subsystem.choices for _ in range(counts.get(c.component.name, 0))]
        units = tuple(
            replace(
                choice.component,
                name=f"{subsystem.name} #{serial} ({choice.component.name})",
                cost=choice.uses.get("cost"),
            )
            for serial, choice in enumerate(types, 1)
        )
        k = subsystem.k if subsystem.k > 1 else None
        gates.append(Gate("at_least" if k else "parallel", units, k, name=subsystem.name))
    name = None if "design" in point.design else "design"
    return Model(Gate("series", tuple(gates), name=name), mission_time=time)
