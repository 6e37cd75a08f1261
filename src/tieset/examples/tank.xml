<?xml version="1.0" encoding="UTF-8"?>
<!-- An Open-PSA fault tree: a tank overflows, with parameters and uncertain rates. -->
<opsa-mef>
  <define-fault-tree name="overflow">
    <label>Tank overflow</label>
    <define-gate name="overflow">
      <and><gate name="control-fails"/><gate name="shutdown-fails"/></and>
    </define-gate>
    <define-gate name="control-fails">
      <or><basic-event name="level-sensor"/><basic-event name="inlet-valve"/></or>
    </define-gate>
    <define-gate name="shutdown-fails">
      <or>
        <basic-event name="inlet-valve"/>
        <and><basic-event name="high-switch"/><basic-event name="operator"/></and>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="instrument-rate" unit="hours-1">
      <lognormal-deviate><float value="2e-5"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-basic-event name="level-sensor">
      <exponential><parameter name="instrument-rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="high-switch">
      <exponential><parameter name="instrument-rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="inlet-valve">
      <exponential><float value="1e-7"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="operator">
      <label>The operator misses the alarm</label>
      <float value="0.05"/>
    </define-basic-event>
  </model-data>
</opsa-mef>
