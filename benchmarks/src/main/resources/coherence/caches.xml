<?xml version="1.0"?>
<cache-config xmlns="http://xmlns.oracle.com/coherence/coherence-cache-config">
  <caching-scheme-mapping>
    <cache-mapping>
      <cache-name>*</cache-name>
      <scheme-name>partitioned</scheme-name>
    </cache-mapping>
    <cache-mapping>
      <cache-name>read-backup*</cache-name>
      <scheme-name>read-backup</scheme-name>
    </cache-mapping>
  </caching-scheme-mapping>

  <caching-schemes>
    <distributed-scheme>
      <scheme-name>partitioned</scheme-name>
      <service-name>Maps</service-name>
      <serializer>pof</serializer>
      <backup-count>1</backup-count>
      <persistence>
        <environment>benchmark</environment>
      </persistence>
      <backing-map-scheme>
        <local-scheme/>
      </backing-map-scheme>
    </distributed-scheme>

    <distributed-scheme>
      <scheme-name>read-backup</scheme-name>
      <scheme-ref>partitioned</scheme-ref>
      <backing-map-scheme>
        <read-locator>closest</read-locator>
        <local-scheme/>
      </backing-map-scheme>
    </distributed-scheme>
  </caching-schemes>
</cache-config>
