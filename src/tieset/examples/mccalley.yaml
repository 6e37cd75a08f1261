# McCalley's fault tree, in which one event feeds two gates.
name: McCalley's fault tree
components:
  X1: {failure_probability: 0.1}
  X2: {failure_probability: 0.2}
  X3: {failure_probability: 0.3}
  X4: {failure_probability: 0.4}
  X5: {failure_probability: 0.5}
systems:
  two_of_three: {vote: 2, of: [X1, X2, X3]}
  all_three: {and: [X3, X4, X5]}
  top_event: {or: [two_of_three, all_three]}
