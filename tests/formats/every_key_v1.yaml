# Format version 1 with every key. Later releases must open it as it is: never edit it.
tieset: 1
name: Every key
time_unit: hour
mission_time: 100
parameters:
  pump_rate: {lognormal: {mean: 1e-3, error_factor: 3}}
  doubled: {mul: [2, pump_rate]}
components:
  fixed: {reliability: {beta: {alpha: 90, beta: 10}}, cost: 5, label: "A label, with a comma"}
  demand: {failure_probability: {uniform: {low: 0.1, high: 0.3}}}
  rated: {failure_rate: doubled, repair_rate: {gamma: {shape: 4, scale: 0.025}}}
  mean: {mttf: {normal: {mean: 500, sigma: 20}}, mttr: 10, initial_failure_probability: 0.5}
  tested: {failure_rate: 1e-3, test: {interval: 30, first: 5}}
  formula: {unavailability: {div: [mission_time, 1000]}}
  constant_rate: {life: {exponential: {rate: pump_rate}}}
  worn: {life: {weibull: {shape: 2, scale: 200, location: 20}}}
  bell: {life: {normal: {mu: 100, sigma: 10}}}
  skewed: {life: {lognormal: {median: 100, sigma: 1}}}
  shared: {life: {normal: {mu: 100, sigma: 10}, share: 0.25}}
  slow: {failure_rate: 1e-3, repair: {lognormal: {mu: 2, sigma: 0.5}}}
  measured:
    life: {fit: lives.csv, distribution: exponential, component: seal, failed_code: 1, units: 4, end_time: 400}
  remembered:
    life:
      exponential: {rate: 0.005}
      estimate:
        distribution: exponential
        parameters: {rate: 0.005}
        covariance: [[0.5]]
        data: {lower: [50, 150, 200], upper: [50, 150, null], count: [1, 1, 1], entry: [0, 0, 0], source: old.csv, time_unit: hour}
  diode:
    modes:
      open: {failure_probability: 0.1}
      short: {failure_probability: 0.2}
  stored: {library: relay, revision: 1, label: From the library}
  copied: {reliability: 0.7, origin: {entry: relay, revision: 1, pinned: true}}
  a: &like {reliability: 0.9}
  b: *like
  c: {<<: *like, label: Merged}
  beta_1: *like
  beta_2: *like
  alpha_1: *like
  alpha_2: *like
  mgl_1: *like
  mgl_2: *like
  main: {failure_rate: 0.01}
  spare: {failure_rate: 0.01, idle_failure_rate: 0}
  duty: &repaired {failure_rate: 0.01, mttr: 10}
  reserve: *repaired
  line_1: *repaired
  line_2: *repaired
systems:
  series: {series: [a, b], label: Two in a row}
  parallel: {parallel: [a, {series: [b, c]}]}
  at_least: {at_least: 3, of: [a, b, c]}
  vote: {vote: 3, of: [a, b, c]}
  or: {or: [diode.open, diode.short]}
  and: {and: [a, b]}
  not: {not: a}
  xor: {xor: [a, b]}
  capacity: {capacity: {a: 75, b: 25, c: 50}, demand: 75}
  cut_sets: {cut_sets: [[a, b], [c]]}
  tie_sets: {tie_sets: [[a, b], [c]]}
  constant: {constant: working}
  one_way:
    network:
      source: in
      sink: out
      directed: true
      nodes: {mid: c}
      links: [{from: in, to: mid, via: a}, {from: out, to: mid, directed: false}, {from: out, to: in, via: b}]
  ring:
    network:
      terminals: all
      links: [{from: 1, to: 2, via: a}, {from: 2, to: 3, via: b}, {from: 3, to: 1, via: c}]
  chain:
    markov:
      initial: {new: 0.5, old: 0.5}
      down: [dead]
      groups: {alive: [new, old]}
      transitions:
        - {from: new, to: dead, rate: pump_rate}
        - {from: old, to: dead, hazard: {weibull: {shape: 2, scale: 200}}}
  cold: {standby: [main, spare], running: 1, switch_reliability: 0.5}
  swapped: {standby: [duty, reserve], installation_rate: 2, crews: 1, failures_while_down: false}
  stormy:
    dependent:
      structure: {parallel: [line_1, line_2]}
      crews: 1
      priority: [line_2]
      failures_while_down: false
      environment: {storm_rate: 0.01, calm_rate: 0.5, failure_factor: {line_1: 10}, repair_in_storm: false}
  by_beta: {parallel: [beta_1, beta_2]}
  by_alpha: {parallel: [alpha_1, alpha_2]}
  by_mgl: {parallel: [mgl_1, mgl_2]}
common_cause:
  betas: {members: [beta_1, beta_2], beta: 0.2, label: One supplier}
  alphas: {members: [alpha_1, alpha_2], alpha: [0.75, 0.25]}
  greeks: {members: [mgl_1, mgl_2], mgl: [0.2]}
top: series
