# A safety function with periodic tests, two-out-of-three voting and a common cause.
name: High-pressure trip
time_unit: hour
mission_time: 87600
components:
  sensor_a: &sensor {failure_rate: 8e-7, mttr: 8, test: {interval: 4380}}
  sensor_b: *sensor
  sensor_c: *sensor
  logic: {failure_rate: 2e-8, mttr: 8, test: {interval: 8760}}
  valve_a: &valve {failure_rate: 2.5e-6, mttr: 24, test: {interval: 8760}}
  valve_b: *valve
systems:
  sensing: {at_least: 2, of: [sensor_a, sensor_b, sensor_c]}
  closing: {parallel: [valve_a, valve_b]}
  trip: {series: [sensing, logic, closing]}
common_cause:
  sensors: {members: [sensor_a, sensor_b, sensor_c], beta: 0.05}
  valves: {members: [valve_a, valve_b], beta: 0.1}
