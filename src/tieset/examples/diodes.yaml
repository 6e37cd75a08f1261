# Failure modes: two diodes in parallel, each of which fails open or shorted.
name: Two diodes
components:
  d1: &diode
    modes:
      open: {failure_probability: 0.2}
      short: {failure_probability: 0.1}
  d2: *diode
systems:
  pair: {or: [d1.short, d2.short, {and: [d1.open, d2.open]}]}
