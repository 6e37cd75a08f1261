# A generator with a warm spare, as a hand-written Markov chain.
name: Standby generators
time_unit: day
mission_time: 3
systems:
  supply:
    markov:
      initial: both
      down: [none]
      transitions:
        - {from: both, to: spare only, rate: 0.01}
        - {from: both, to: main only, rate: 0.001}
        - {from: spare only, to: none, rate: 0.1}
        - {from: main only, to: none, rate: 0.01}
      groups:
        no reserve: [spare only, main only]
