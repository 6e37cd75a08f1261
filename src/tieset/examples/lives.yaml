# Wear-out: a fan unit whose parts have Weibull, lognormal and exponential lives.
name: Fan unit
time_unit: hour
mission_time: 4000
components:
  fan_a: {life: {weibull: {shape: 1.8, scale: 9000}}}
  fan_b: {life: {lognormal: {median: 5000, sigma: 0.7}}}
  controller: {failure_rate: 1e-5}
systems:
  fans: {parallel: [fan_a, fan_b]}
  unit: {series: [controller, fans]}
