# A cooling loop whose failure rates are estimates, for `tieset uncertainty`.
name: Cooling loop
time_unit: hour
mission_time: 1000
parameters:
  pump_rate: {lognormal: {mean: 1e-4, error_factor: 3}}   # one estimate serves both pumps
components:
  pump_a: {failure_rate: pump_rate}
  pump_b: {failure_rate: pump_rate}
  valve: {failure_probability: {beta: {alpha: 2, beta: 998}}}
  exchanger: {failure_rate: {gamma: {shape: 3, scale: 1e-6}}}
systems:
  loop: {series: [{parallel: [pump_a, pump_b]}, valve, exchanger]}
