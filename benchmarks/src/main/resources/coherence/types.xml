<?xml version="1.0"?>
<pof-config xmlns="http://xmlns.oracle.com/coherence/coherence-pof-config">
  <user-type-list>
    <include>coherence-pof-config.xml</include>
    <user-type>
      <type-id>10000</type-id>
      <class-name>io.mapgrid.benchmarks.product.Item</class-name>
      <serializer>
        <class-name>io.mapgrid.benchmarks.product.CoherenceMember$Items</class-name>
      </serializer>
    </user-type>
  </user-type-list>
</pof-config>
