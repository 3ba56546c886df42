<?xml version="1.0" encoding="UTF-8"?>
<hazelcast xmlns="http://www.hazelcast.com/schema/config">
  <cluster-name>bibliothèque</cluster-name>
  <properties>
    <property name="hazelcast.partition.count">53</property>
    <property name="hazelcast.initial.min.cluster.size">2</property>
    <property name="hazelcast.map.eviction.batch.size">4</property>
    <property name="hazelcast.map.eviction.sample.count">21</property>
    <property name="hazelcast.map.write.behind.queue.capacity">7000</property>
    <property name="hazelcast.map.entry.filtering.natural.event.types">true</property>
    <property name="hazelcast.query.result.size.limit">250000</property>
  </properties>
  <network>
    <port auto-increment="true" port-count="12">6100</port>
    <join>
      <multicast enabled="false"/>
      <tcp-ip enabled="true">
        <member-list>
          <member>127.0.0.1:6100</member>
          <member>127.0.0.1:6101</member>
        </member-list>
      </tcp-ip>
    </join>
    <interfaces enabled="true">
      <interface>127.0.0.1</interface>
    </interfaces>
  </network>
  <native-memory enabled="true">
    <capacity unit="GIGABYTES" value="3"/>
  </native-memory>
  <split-brain-protection name="most" enabled="true">
    <minimum-cluster-size>3</minimum-cluster-size>
    <protect-on>WRITE</protect-on>
  </split-brain-protection>
  <split-brain-protection name="all" enabled="true">
    <minimum-cluster-size>5</minimum-cluster-size>
  </split-brain-protection>
  <map name="default">
    <backup-count>2</backup-count>
    <time-to-live-seconds>900</time-to-live-seconds>
    <near-cache/>
  </map>
  <map name="loans">
    <backup-count>0</backup-count>
    <async-backup-count>2</async-backup-count>
    <read-backup-data>true</read-backup-data>
    <max-idle-seconds>45</max-idle-seconds>
    <in-memory-format>OBJECT</in-memory-format>
    <metadata-policy>OFF</metadata-policy>
    <statistics-enabled>false</statistics-enabled>
    <per-entry-stats-enabled>true</per-entry-stats-enabled>
    <eviction eviction-policy="LFU" max-size-policy="PER_PARTITION" size="80"/>
    <merge-policy>com.hazelcast.spi.merge.LatestUpdateMergePolicy</merge-policy>
    <split-brain-protection-ref>most</split-brain-protection-ref>
    <map-store enabled="true" initial-mode="EAGER">
      <class-name>io.mapgrid.store.MapStoreAdapter</class-name>
      <write-delay-seconds>7</write-delay-seconds>
      <write-batch-size>40</write-batch-size>
      <write-coalescing>false</write-coalescing>
      <properties>
        <property name="archive.tableName">open_loans</property>
        <property name="shelf_code">007</property>
      </properties>
    </map-store>
  </map>
  <lock name="loans">
    <split-brain-protection-ref>all</split-brain-protection-ref>
  </lock>
  <map name="Books.By_Isbn">
    <near-cache>
      <time-to-live-seconds>30</time-to-live-seconds>
      <max-idle-seconds>8</max-idle-seconds>
      <invalidate-on-change>false</invalidate-on-change>
      <in-memory-format>OBJECT</in-memory-format>
      <eviction eviction-policy="LFU" max-size-policy="ENTRY_COUNT" size="300"/>
    </near-cache>
    <indexes>
      <index type="HASH" name="shelf">
        <attributes>
          <attribute>floor</attribute>
          <attribute>row</attribute>
        </attributes>
      </index>
      <index>
        <attributes>
          <attribute>year</attribute>
        </attributes>
      </index>
    </indexes>
    <query-caches>
      <query-cache name="Recent.Books">
        <include-value>false</include-value>
        <predicate type="sql">year &gt; 2020</predicate>
        <populate>false</populate>
        <indexes>
          <index type="HASH">
            <attributes>
              <attribute>author</attribute>
            </attributes>
          </index>
        </indexes>
      </query-cache>
    </query-caches>
  </map>
  <map name="scans-*">
    <in-memory-format>NATIVE</in-memory-format>
    <eviction eviction-policy="LRU" max-size-policy="USED_NATIVE_MEMORY_PERCENTAGE" size="85"/>
  </map>
  <map name="plain"/>
</hazelcast>
