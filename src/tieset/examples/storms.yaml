# Two overhead lines that share one repair crew and the weather.
name: Lines in storms
time_unit: hour
mission_time: 8760
components:
  north: {failure_rate: 5e-5, mttr: 8}
  south: {failure_rate: 8e-5, mttr: 12}
systems:
  corridor:
    dependent:
      structure: {parallel: [north, south]}
      crews: 1
      priority: [north]
      environment: {storm_rate: 0.005, calm_rate: 0.5, failure_factor: 100, repair_in_storm: false}
