# Three transformers and a spare that takes two days to install.
name: Transformer bank
time_unit: year
components:
  T1: &transformer {failure_rate: 0.1, repair_rate: 12}
  T2: *transformer
  T3: *transformer
  spare: *transformer
systems:
  bank:
    standby: [T1, T2, T3, spare]
    running: 3
    installation_rate: 183
    failures_while_down: false
