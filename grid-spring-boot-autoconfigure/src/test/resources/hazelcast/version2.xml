<hazelcast>
  <group>
    <name>harbour</name>
    <password>dev-pass</password>
  </group>
  <map name="berths">
    <eviction-policy>LFU</eviction-policy>
    <max-size>640</max-size>
    <eviction-percentage>10</eviction-percentage>
    <eviction-delay-seconds>9</eviction-delay-seconds>
    <merge-policy>hz.HIGHER_HITS</merge-policy>
    <near-cache>
      <max-size>120</max-size>
      <max-idle-seconds>15</max-idle-seconds>
      <eviction-policy>LFU</eviction-policy>
      <invalidate-on-change>true</invalidate-on-change>
    </near-cache>
    <indexes>
      <index ordered="true">depth</index>
      <index ordered="false">quay</index>
      <index>vessel</index>
    </indexes>
  </map>
  <map name="tides">
    <near-cache>
      <max-size>0</max-size>
    </near-cache>
  </map>
</hazelcast>
