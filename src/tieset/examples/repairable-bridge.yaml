# The bridge under repair: each link fails twice a year, for 20 hours.
name: Repairable bridge
time_unit: year
parameters:
  link_rate: 2
components:
  X1: &link {failure_rate: link_rate, repair_rate: 438}
  X2: *link
  X3: *link
  X4: *link
  X5: *link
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
