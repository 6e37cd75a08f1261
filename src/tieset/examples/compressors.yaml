# Compressors that wear out, with a cold spare and one crew, for `tieset simulate`.
name: Compressor station
time_unit: hour
mission_time: 8760
components:
  duty: &compressor
    life: {weibull: {shape: 2.2, scale: 1500}}
    repair: {lognormal: {median: 48, sigma: 0.8}}
  spare: *compressor
  drier: {failure_rate: 2e-5, mttr: 12}
systems:
  compressors: {standby: [duty, spare], switch_reliability: 0.98, crews: 1}
  station: {series: [compressors, drier]}
