# The five-link bridge: the smallest network that is neither series nor parallel.
name: Bridge
components:
  X1: {reliability: 0.9}
  X2: {reliability: 0.9}
  X3: {reliability: 0.9}
  X4: {reliability: 0.9}
  X5: {reliability: 0.9}
systems:
  bridge:
    network:
      source: 1
      sink: 4
      links:
        - {from: 1, to: 2, via: X1}
        - {from: 2, to: 4, via: X2}
        - {from: 1, to: 3, via: X3}
        - {from: 3, to: 4, via: X4}
        - {from: 2, to: 3, via: X5}
