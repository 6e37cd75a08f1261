# A cooling-water plant under repair: shared power, standby, voting, a pipe ring, a common cause.
# The rates are illustrative.
name: Cooling-water plant
time_unit: hour
mission_time: 8760
components:
  grid: {failure_rate: 1e-4, mttr: 4, label: Grid supply}
  diesel: {failure_rate: 1e-3, idle_failure_rate: 2e-5, mttr: 24, label: Diesel generator}
  switchboard: {failure_rate: 8e-7, mttr: 12}
  screen_a: &screen {failure_rate: 2e-4, mttr: 6}
  screen_b: *screen
  pump_a: &pump {failure_rate: 9e-5, mttr: 48}
  pump_b: *pump
  pump_c: *pump
  flow_a: &meter {failure_rate: 1.5e-5, mttr: 8}
  flow_b: *meter
  flow_c: *meter
  controller: {failure_rate: 2e-6, mttr: 3}
  north_in: &pipe {failure_rate: 6e-6, mttr: 96}
  north_out: *pipe
  south_in: *pipe
  south_out: *pipe
  cross_tie: *pipe
systems:
  supply: {standby: [grid, diesel], switch_reliability: 0.98}
  power: {series: [supply, switchboard]}
  intake: {parallel: [screen_a, screen_b]}
  pumps: {capacity: {pump_a: 50, pump_b: 50, pump_c: 50}, demand: 100}
  pumping: {series: [power, pumps]}
  control: {series: [power, controller, {at_least: 2, of: [flow_a, flow_b, flow_c]}]}
  ring:
    network:
      source: header
      sink: condenser
      links:
        - {from: header, to: north, via: north_in}
        - {from: header, to: south, via: south_in}
        - {from: north, to: south, via: cross_tie}
        - {from: north, to: condenser, via: north_out}
        - {from: south, to: condenser, via: south_out}
  plant: {series: [intake, pumping, control, ring]}
common_cause:
  debris: {members: [screen_a, screen_b], beta: 0.03}
