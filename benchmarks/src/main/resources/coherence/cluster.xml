<?xml version="1.0"?>
<coherence xmlns="http://xmlns.oracle.com/coherence/coherence-operational-config">
  <cluster-config>
    <persistence-environments>
      <persistence-environment id="benchmark">
        <persistence-mode system-property="benchmark.persistence.mode">on-demand</persistence-mode>
        <persistence-type system-property="benchmark.persistence.type">bdb</persistence-type>
      </persistence-environment>
    </persistence-environments>
  </cluster-config>
</coherence>
