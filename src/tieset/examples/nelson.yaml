# Nelson's sixteen components in series and parallel: 55 tie sets that reduce to one block.
name: Nelson's system
components:
  X1: {reliability: 0.8}
  X2: {reliability: 0.8}
  X3: {reliability: 0.9}
  X4: {reliability: 0.85}
  X5: {reliability: 0.75}
  X6: {reliability: 0.82}
  X7: {reliability: 0.82}
  X8: {reliability: 0.89}
  X9: {reliability: 0.88}
  X10: {reliability: 0.85}
  X11: {reliability: 0.85}
  X12: {reliability: 0.85}
  X13: {reliability: 0.8}
  X14: {reliability: 0.75}
  X15: {reliability: 0.7}
  X16: {reliability: 0.7}
systems:
  front:
    parallel:
      - series: [{parallel: [X1, X2]}, {parallel: [X4, X5]}]
      - series: [X3, X6]
  feed: {parallel: [{series: [{parallel: [X7, X8]}, X9]}, X10]}
  back:
    parallel:
      - series: [feed, {parallel: [X11, X12, X13]}]
      - series: [X14, {parallel: [X15, X16]}]
  system: {series: [front, back]}
