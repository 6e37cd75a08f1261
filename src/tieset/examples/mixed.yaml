# Raghif's mixed system of eleven components, for `tieset allocate`, `improve` and `optimize`.
# The reliabilities are from the thesis (2022). The costs are illustrative.
name: Mixed system
components:
  a: {reliability: 0.91, cost: 8}
  b: {reliability: 0.81, cost: 3}
  c: {reliability: 0.72, cost: 2}
  d: {reliability: 0.71, cost: 4}
  e: {reliability: 0.7, cost: 2}
  f: {reliability: 0.5, cost: 1}
  g: {reliability: 0.6, cost: 1}
  h: {reliability: 0.8, cost: 3}
  i: {reliability: 0.81, cost: 3}
  j: {reliability: 0.75, cost: 2}
  k: {reliability: 0.9, cost: 12}
systems:
  p:
    parallel:
      - {series: [b, c]}
      - d
      - {series: [e, {parallel: [f, g]}, h]}
  u: {parallel: [i, j]}
  mixed: {series: [a, p, u, k]}
