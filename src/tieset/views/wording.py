"""Parts described in a few words, for diagrams and tables of inputs."""

from dataclasses import fields

from tieset.document import cell_text
from tieset.model import (
    Capacity,
    Component,
    Constant,
    Dependent,
    Exponential,
    Expression,
    Gate,
    Lifetime,
    Markov,
    Mode,
    Network,
    Part,
    Sets,
    Standby,
)

_SYMBOLS = {"shape": "β", "scale": "η", "location": "γ", "mu": "μ", "sigma": "σ"}
_FAILURE = {"reliability": "R", "failure_probability": "q", "failure_rate": "λ", "mttf": "MTTF"}
_FAILURE |= {"unavailability": "q"}
_COUNTABLE = ("second", "minute", "hour", "day", "week", "month", "year", "cycle", "demand")
_REPAIR = {"repair_rate": "μ", "mttr": "MTTR"}


def number(value: float, digits: int = 4) -> str:
    return cell_text(float(value), digits)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def time_text(time: float, unit: str | None) -> str:
    if not unit:
        return f"time {cell_text(time)}"
    return f"{cell_text(time)} {unit if time == 1 else plural(unit)}"


def plural(unit: str | None) -> str:
    return f"{unit}s" if unit in _COUNTABLE else unit or ""


def lifetime_text(life: Lifetime, digits: int = 4) -> str:
    if isinstance(life, Exponential):
        return f"λ = {number(life.rate, digits)}"
    if distribution := getattr(life, "distribution", None):
        named = (f"{key} {number(value, digits)}" for key, value in distribution.kwds.items())
        given = [*(number(value, digits) for value in distribution.args), *named]
        return f"{distribution.dist.name} {', '.join(given)}"
    values = {each.name: getattr(life, each.name) for each in fields(life) if each.repr}
    shown = [
        f"{_SYMBOLS.get(key, key)}\xa0{number(value, digits)}"
        for key, value in values.items()
        if isinstance(value, int | float) and (value or key != "location")
    ]
    return f"{type(life).__name__} {', '.join(shown)}"


def failure_text(part: Component | Mode, digits: int = 4) -> str:
    """How it fails, in the terms in which that was given."""
    unit = _numbers_of(part)
    if unit.modes:
        return "modes " + ", ".join(unit.modes)
    if unit.life:
        return lifetime_text(unit.life, digits)
    if isinstance(unit.unavailability, Expression):
        return "q by a formula"
    return _first_given(unit, _FAILURE, digits)


def repair_text(part: Component | Mode, digits: int = 4) -> str:
    unit = _numbers_of(part)
    words = [_first_given(unit, _REPAIR, digits)]
    if unit.repair:
        words.append(f"repair: {lifetime_text(unit.repair, digits)}")
    if unit.test:
        words.append(f"tested every {number(unit.test.interval, digits)}")
    return ", ".join(filter(None, words))


def _numbers_of(part: Component | Mode) -> Component:
    return part.component.modes[part.key] if isinstance(part, Mode) else part


def _first_given(unit: Component, symbols: dict[str, str], digits: int) -> str:
    for key, symbol in symbols.items():
        if (value := getattr(unit, key)) is not None:
            return f"{symbol}\xa0=\xa0{number(value, digits)}"
    return ""


def kind_text(part: Part) -> str:
    """What sort of system it is, with the settings that a picture of its parts does not show."""
    match part:
        case Gate(kind="at_least" | "vote"):
            verb = "works" if part.kind == "at_least" else "fails"
            return f"{verb} with {part.k} of {len(part.inputs)}"
        case Gate(kind="series" | "parallel"):
            return f"{len(part.inputs):,} in {part.kind}"
        case Gate():
            return f"{part.kind.upper()} of {len(part.inputs):,}"
        case Capacity():
            return f"demand {number(part.demand)} of {number(sum(part.capacities))}"
        case Sets():
            return counted(len(part.sets), part.kind[:3] + " set")
        case Constant():
            return "always failed" if part.failed else "always working"
        case Network():
            return f"network of {counted(len(part.links), 'link')}"
        case Markov():
            return f"chain of {counted(len(part.states), 'state')}"
        case Standby() | Dependent():
            return ", ".join(_settings(part))
    return ""


def _settings(block: Standby | Dependent) -> list[str]:
    words = [block.keyword]
    if isinstance(block, Standby):
        if block.running > 1:
            words.append(f"{block.running} running")
        if block.switch_reliability < 1:
            words.append(f"switch {number(block.switch_reliability)}")
        if block.installation_rate is not None:
            words.append(f"installation rate {number(block.installation_rate)}")
    elif block.environment:
        words.append("in storms")
    if block.crews is not None:
        words.append(counted(block.crews, "crew"))
    if not block.failures_while_down:
        words.append("no failures while down")
    return words
