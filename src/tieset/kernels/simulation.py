# cython: infer_types=True
"""Discrete-event simulation, on the tables of `sampling.plan`.

Each unit, hand-written chain and block's weather has a clock, which works off a random duration
at a speed that its block sets. Durations come from pools that Python refills, so any distribution
will do. The structure is a graph of counting gates, updated only where something changed.
"""

from array import array
from typing import Any

import cython

RUNNING = cython.declare(cython.int, 0)
WAITING = cython.declare(cython.int, 1)
INSTALLING = cython.declare(cython.int, 2)
FAILED = cython.declare(cython.int, 3)
EXPONENTIAL = cython.declare(cython.int, 0)  # the first two pools
UNIFORM = cython.declare(cython.int, 1)
NEVER = cython.declare(cython.double, float("inf"))


@cython.final
@cython.cclass
class Circuit:
    """Which gates are true. A literal is twice a gate's number, plus one if it is negated."""

    use_starts: cython.int[::1]
    use_gate: cython.int[::1]
    use_weight: cython.longlong[::1]
    needed: cython.longlong[::1]  # the count that makes a gate true; 0 for parity
    search: cython.int[::1]  # for a network: its source vertex, else -1
    terminals: cython.int[::1]  # and how many vertices that must reach
    answer_start: cython.int[::1]
    answers: cython.schar[::1]  # of small networks, by their counts; -1 until known
    arc_starts: cython.int[::1]
    arc_end: cython.int[::1]
    arc_failed: cython.int[::1]
    is_terminal: cython.int[::1]
    counts: cython.longlong[::1]
    values: cython.int[::1]
    queue: cython.int[::1]  # a ring of the gates whose counts have changed
    queued: cython.int[::1]
    reached: cython.int[::1]
    seen: cython.int[::1]
    head: cython.int
    length: cython.int
    size: cython.int

    def __init__(self, tables: Any) -> None:
        self.use_starts, self.use_gate = tables.use_starts, tables.use_gate
        self.use_weight, self.needed = tables.use_weight, tables.needed
        self.search, self.terminals = tables.search, tables.terminals
        self.answer_start, self.answers = tables.answer_start, array("b", [-1]) * tables.answers
        self.arc_starts, self.arc_end = tables.arc_starts, tables.arc_end
        self.arc_failed, self.is_terminal = tables.arc_failed, tables.is_terminal
        self.counts, self.size = tables.counts[:], len(tables.counts)
        self.values, self.queued = array("i", [0]) * self.size, array("i", [0]) * self.size
        self.queue = array("i", range(self.size))
        self.reached, self.seen = tables.is_terminal[:], array("i", [0]) * len(tables.is_terminal)
        self.head, self.length = tables.leaves, self.size - tables.leaves
        for gate in range(self.head, self.size):
            self.queued[gate] = 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def put(self, gate: cython.int, value: cython.int) -> cython.void:
        use: cython.int
        change: cython.int = value - self.values[gate]
        if change != 0:
            self.values[gate] = value
            for use in range(self.use_starts[gate], self.use_starts[gate + 1]):
                user = self.use_gate[use]
                self.counts[user] += change * self.use_weight[use]
                if not self.queued[user]:
                    end: cython.int = self.head + self.length
                    self.queue[end if end < self.size else end - self.size] = user
                    self.queued[user] = 1
                    self.length += 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def holds(self, literal: cython.int) -> cython.int:
        while self.length:
            gate = self.queue[self.head]
            self.head = self.head + 1 if self.head + 1 < self.size else 0
            self.length -= 1
            self.queued[gate] = 0
            if self.answer_start[gate] >= 0:
                known = self.answer_start[gate] + self.counts[gate]
                if self.answers[known] < 0:
                    self.answers[known] = self.is_cut(self.search[gate], self.terminals[gate])
                self.put(gate, self.answers[known])
            elif self.search[gate] >= 0:
                self.put(gate, self.is_cut(self.search[gate], self.terminals[gate]))
            elif self.needed[gate]:
                self.put(gate, 1 if self.counts[gate] >= self.needed[gate] else 0)
            else:
                self.put(gate, 1 if self.counts[gate] & 1 else 0)
        return self.values[literal >> 1] ^ (literal & 1)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def is_cut(self, source: cython.int, missing: cython.int) -> cython.int:
        arc: cython.int
        done: cython.int = 0
        found: cython.int = 1
        self.reached[0], self.seen[source] = source, 1
        while done < found and missing:
            vertex = self.reached[done]
            done += 1
            for arc in range(self.arc_starts[vertex], self.arc_starts[vertex + 1]):
                end, failed = self.arc_end[arc], self.arc_failed[arc]
                if not self.seen[end] and self.values[failed >> 1] == failed & 1:
                    self.reached[found], self.seen[end] = end, 1
                    found += 1
                    missing -= self.is_terminal[end]
        for done in range(found):
            self.seen[self.reached[done]] = 0
        return 1 if missing else 0


@cython.final
@cython.cclass
class Clocks:
    """Keeps the one that is due first at the root of a tournament, `winners[1]`."""

    now: cython.double
    size: cython.int
    due: cython.double[::1]
    left: cython.double[::1]
    speed: cython.double[::1]
    winners: cython.int[::1]

    def __init__(self, count: int) -> None:
        self.now, self.size = 0.0, max(count, 1)
        self.due = array("d", [NEVER]) * self.size
        self.left, self.speed = array("d", [0]) * self.size, array("d", [0]) * self.size
        self.winners = array("i", [0]) * self.size + array("i", range(self.size))
        for match in range(self.size - 1, 0, -1):
            self.winners[match] = self.winners[2 * match]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def start(self, clock: cython.int, work: cython.double, speed: cython.double) -> cython.void:
        self.left[clock], self.speed[clock] = work, speed
        self.due[clock] = self.now + work / speed if speed > 0 else NEVER
        match: cython.int = (self.size + clock) >> 1
        while match:
            first, second = self.winners[2 * match], self.winners[2 * match + 1]
            self.winners[match] = second if self.due[second] < self.due[first] else first
            match >>= 1

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def pace(self, clock: cython.int, speed: cython.double) -> cython.void:
        before = self.speed[clock]
        if speed != before:
            work = (self.due[clock] - self.now) * before if before > 0 else self.left[clock]
            self.start(clock, work, speed)


@cython.final
@cython.cclass
class Simulator:
    """The clocks are the units', then the blocks', then the chains'. See `sampling.plan.Plan`."""

    circuit: Circuit
    clocks: Clocks
    source: Any
    pools: cython.double[:, ::1]
    drawn: cython.int[::1]
    pool_size: cython.int
    units: cython.int
    blocks: cython.int
    chains: cython.int
    top: cython.int
    unit_block: cython.int[::1]
    unit_idle_rate: cython.double[::1]
    unit_storm_factor: cython.double[::1]
    cause_starts: cython.int[::1]
    cause_leaf: cython.int[::1]
    cause_at_start: cython.double[::1]
    life_pool: cython.int[::1]
    life_scale: cython.double[::1]
    repair_pool: cython.int[::1]
    repair_scale: cython.double[::1]
    test_interval: cython.double[::1]
    test_first: cython.double[::1]
    block_starts: cython.int[::1]
    block_running: cython.int[::1]
    block_crews: cython.int[::1]
    block_storm_crews: cython.int[::1]
    block_stopped: cython.int[::1]
    block_switch: cython.double[::1]
    block_installation: cython.double[::1]
    weather_rates: cython.double[::1]
    chain_leaf: cython.int[::1]
    state_starts: cython.int[::1]
    state_at_start: cython.double[::1]
    state_down: cython.int[::1]
    move_starts: cython.int[::1]
    move_end: cython.int[::1]
    move_rate: cython.double[::1]
    move_hazard: cython.int[::1]
    status: cython.int[::1]  # by clock: a unit's status, or whether a block's weather is stormy
    coming: cython.int[::1]  # by clock: a unit's next or present cause, or a chain's next state
    events = cython.declare(cython.longlong, visibility="readonly")

    def __init__(self, plan: Any, source: Any) -> None:
        self.circuit, self.top = Circuit(plan.gates), plan.top
        self.source, self.pools, self.pool_size = source, source.pools.data, source.pools.shape[1]
        self.drawn = array("i", [self.pool_size]) * len(source.pools)
        self.unit_block, self.unit_idle_rate = plan.unit_block, plan.unit_idle_rate
        self.unit_storm_factor, self.cause_starts = plan.unit_storm_factor, plan.cause_starts
        self.cause_leaf, self.cause_at_start = plan.cause_leaf, plan.cause_at_start
        self.life_pool, self.life_scale = plan.life_pool, plan.life_scale
        self.repair_pool, self.repair_scale = plan.repair_pool, plan.repair_scale
        self.test_interval, self.test_first = plan.test_interval, plan.test_first
        self.block_starts, self.block_running = plan.block_starts, plan.block_running
        self.block_crews, self.block_storm_crews = plan.block_crews, plan.block_storm_crews
        self.block_stopped, self.block_switch = plan.block_stopped, plan.block_switch
        self.block_installation, self.weather_rates = plan.block_installation, plan.weather_rates
        self.chain_leaf, self.state_starts = plan.chain_leaf, plan.state_starts
        self.state_at_start, self.state_down = plan.state_at_start, plan.state_down
        self.move_starts, self.move_end = plan.move_starts, plan.move_end
        self.move_rate, self.move_hazard = plan.move_rate, plan.move_hazard
        self.units, self.blocks = len(plan.unit_block), len(plan.block_crews)
        self.chains, self.events = len(plan.chain_leaf), 0
        count = self.units + self.blocks + self.chains
        self.clocks = Clocks(count)
        self.status, self.coming = array("i", [0]) * count, array("i", [0]) * count

    def run(
        self,
        end: cython.double,
        until_failure: cython.bint,
        outcomes: cython.double[:, ::1],
        changes: cython.longlong[::1],
    ) -> None:
        """Fill a row for each run: the time of its first failure, its down time and its failures.

        `changes` gains the runs that went down, less those that came up, by each of evenly spaced
        times from 0 to `end`.
        """
        run: cython.Py_ssize_t
        steps: cython.double = len(changes) - 1
        last: cython.double = end * (1 - 1e-12)  # a test that is due at the end has not been made
        with cython.nogil:
            for run in range(outcomes.shape[0]):
                self.begin()
                first: cython.double = NEVER
                down_time: cython.double = 0.0
                failures: cython.double = 0.0
                was_down: cython.int = 0
                while True:
                    clock, now = self.clocks.winners[1], self.clocks.now
                    due = self.clocks.due[clock]
                    if due > now:  # a state that lasts no time does not count
                        down = self.circuit.holds(self.top)
                        if down and first == NEVER:
                            first = now
                        if down != was_down and (now < last or now == 0):
                            failures += 1.0 if down and now > 0 else 0.0
                            step: cython.double = now / last * steps + 1 if now > 0 else 0.0
                            changes[cython.cast(cython.int, min(step, steps))] += down - was_down
                        if down and now < end:
                            down_time += min(due, end) - now
                        was_down = down
                        if due >= last and (not until_failure or first < NEVER or due == NEVER):
                            break
                    self.clocks.now = due
                    self.fire(clock)
                outcomes[run, 0], outcomes[run, 1], outcomes[run, 2] = first, down_time, failures

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1.0)
    def draw(self, pool: cython.int) -> cython.double:
        if self.drawn[pool] == self.pool_size:
            with cython.gil:
                self.source.refill(pool)
            self.drawn[pool] = 0
        self.drawn[pool] += 1
        return self.pools[pool, self.drawn[pool] - 1]

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def begin(self) -> cython.int:
        unit: cython.int
        cause: cython.int
        index: cython.int
        placed: cython.int = 0
        self.clocks.now = 0.0
        for unit in range(self.units):
            block, failed = self.unit_block[unit], -1
            placed = 0 if block < 0 or unit == self.block_starts[block] else placed
            chance: cython.double = NEVER
            for cause in range(self.cause_starts[unit], self.cause_starts[unit + 1]):
                self.circuit.put(self.cause_leaf[cause], 0)
                if self.cause_at_start[cause] > 0 and failed < 0:
                    chance = self.draw(UNIFORM) if chance == NEVER else chance
                    chance -= self.cause_at_start[cause]
                    failed = cause if chance < 0 else -1
            self.coming[unit] = failed if failed >= 0 else self.cause_starts[unit]
            if failed >= 0:
                self.enter(unit, FAILED)
            else:
                self.enter(
                    unit, RUNNING if block < 0 or placed < self.block_running[block] else WAITING
                )
                placed += 1
        for index in range(self.blocks):
            self.set_weather(index, 0)
        for index in range(self.chains):
            state, chance = self.state_starts[index], self.draw(UNIFORM)
            while chance >= self.state_at_start[state]:
                state += 1
            self.visit(index, state)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def fire(self, clock: cython.int) -> cython.int:
        self.events += 1
        if clock >= self.units + self.blocks:
            return self.visit(clock - self.units - self.blocks, self.coming[clock])
        if clock >= self.units:
            return self.set_weather(clock - self.units, 1 - self.status[clock])
        block, status = self.unit_block[clock], self.status[clock]
        if block < 0:
            return self.enter(clock, RUNNING if status == FAILED else FAILED)
        unit: cython.int
        spare: cython.int = -1
        vacancies: cython.int = self.block_running[block]
        for unit in range(self.block_starts[block + 1] - 1, self.block_starts[block] - 1, -1):
            if self.status[unit] == WAITING:
                spare = unit
            elif self.status[unit] != FAILED:
                vacancies -= 1
        installation = self.block_installation[block]
        entering = INSTALLING if installation > 0 else RUNNING
        if status == FAILED:
            self.enter(clock, entering if vacancies > 0 else WAITING)
        elif status == INSTALLING and self.draw(UNIFORM) * self.clocks.speed[clock] < installation:
            self.enter(clock, RUNNING)
        else:
            self.enter(clock, FAILED)
            if status != WAITING and spare >= 0 and self.draw(UNIFORM) < self.block_switch[block]:
                self.enter(spare, entering)
        self.set_speeds(block)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def enter(self, unit: cython.int, status: cython.int) -> cython.int:
        cause: cython.int = self.coming[unit]
        work: cython.double = NEVER
        self.status[unit] = status
        self.circuit.put(self.cause_leaf[cause], 0 if status == RUNNING else 1)
        if status == RUNNING:
            for cause in range(self.cause_starts[unit], self.cause_starts[unit + 1]):
                if self.life_pool[cause] >= 0:
                    life = self.life_scale[cause] * self.draw(self.life_pool[cause])
                    if life < work:
                        work, self.coming[unit] = life, cause
        elif status != FAILED:
            work = self.draw(EXPONENTIAL)
        else:
            if self.repair_pool[cause] >= 0:
                work = self.repair_scale[cause] * self.draw(self.repair_pool[cause])
            interval, test, now = self.test_interval[cause], self.test_first[cause], self.clocks.now
            if interval > 0:
                if now >= test:
                    test += interval * ((now - test) // interval + (1 if now > 0 else 0))
                # Counted from 0, so that the repair falls on the very time of the test.
                self.clocks.now = 0.0
                self.clocks.start(unit, max(now, test + work), 1.0)
                self.clocks.now = now
                return 0
        self.clocks.start(unit, work, 1.0)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def set_speeds(self, block: cython.int) -> cython.void:
        unit: cython.int
        stormy = self.status[self.units + block]
        crews = self.block_storm_crews[block] if stormy else self.block_crews[block]
        exposed: cython.double = 1 - self.circuit.holds(self.block_stopped[block])
        for unit in range(self.block_starts[block], self.block_starts[block + 1]):
            status = self.status[unit]
            speed: cython.double = exposed * self.unit_idle_rate[unit]
            if status == FAILED:
                speed = 1.0 if crews > 0 else 0.0
                crews -= 1
            elif status == RUNNING:
                speed = exposed * self.unit_storm_factor[unit] if stormy else exposed
            elif status == INSTALLING:
                speed += self.block_installation[block]
            self.clocks.pace(unit, speed)

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def set_weather(self, block: cython.int, stormy: cython.int) -> cython.int:
        clock: cython.int = self.units + block
        self.status[clock] = stormy
        self.clocks.start(clock, self.draw(EXPONENTIAL), self.weather_rates[2 * block + stormy])
        self.set_speeds(block)
        return 0

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(-1)
    def visit(self, chain: cython.int, state: cython.int) -> cython.int:
        move: cython.int
        clock: cython.int = self.units + self.blocks + chain
        soonest: cython.double = NEVER
        self.circuit.put(self.chain_leaf[chain], self.state_down[state])
        for move in range(self.move_starts[state], self.move_starts[state + 1]):
            wait: cython.double = self.draw(EXPONENTIAL) / self.move_rate[move]
            if self.move_hazard[move] >= 0:
                with cython.gil:
                    wait = self.source.wait(self.move_hazard[move], self.clocks.now, wait)
            if wait < soonest:
                soonest, self.coming[clock] = wait, self.move_end[move]
        self.clocks.start(clock, soonest, 1.0)
        return 0
