hazelcast:
  cluster-name: bibliothèque
  properties:
    hazelcast.partition.count: 53
    hazelcast.initial.min.cluster.size: 2
    hazelcast.map.eviction.batch.size: 4
    hazelcast.map.eviction.sample.count: 21
    hazelcast.map.write.behind.queue.capacity: 7000
    hazelcast.map.entry.filtering.natural.event.types: true
    hazelcast.query.result.size.limit: 250000
  network:
    port:
      auto-increment: true
      port-count: 12
      port: 6100
    join:
      multicast:
        enabled: false
      tcp-ip:
        enabled: true
        member-list:
          - 127.0.0.1:6100
          - 127.0.0.1:6101
    interfaces:
      enabled: true
      interfaces:
        - 127.0.0.1
  native-memory:
    enabled: true
    capacity:
      unit: GIGABYTES
      value: 3
  split-brain-protection:
    most:
      enabled: true
      minimum-cluster-size: 3
      protect-on: WRITE
    all:
      enabled: true
      minimum-cluster-size: 5
  map:
    default:
      backup-count: 2
      time-to-live-seconds: 900
      near-cache: {}
    loans:
      backup-count: 0
      async-backup-count: 2
      read-backup-data: true
      max-idle-seconds: 45
      in-memory-format: OBJECT
      metadata-policy: OFF
      statistics-enabled: false
      per-entry-stats-enabled: true
      eviction:
        eviction-policy: LFU
        max-size-policy: PER_PARTITION
        size: 80
      merge-policy:
        class-name: LatestUpdateMergePolicy
      split-brain-protection-ref: most
      map-store:
        enabled: true
        initial-mode: EAGER
        class-name: io.mapgrid.store.MapStoreAdapter
        write-delay-seconds: 7
        write-batch-size: 40
        write-coalescing: false
        properties:
          archive.tableName: open_loans
          shelf_code: 007
    Books.By_Isbn:
      near-cache:
        time-to-live-seconds: 30
        max-idle-seconds: 8
        invalidate-on-change: false
        in-memory-format: OBJECT
        eviction:
          eviction-policy: LFU
          max-size-policy: ENTRY_COUNT
          size: 300
      indexes:
        - type: HASH
          name: shelf
          attributes: [floor, row]
        - attributes:
            - year
      query-caches:
        Recent.Books:
          include-value: false
          predicate:
            sql: year > 2020
          populate: false
          indexes:
            - type: HASH
              attributes: [author]
    scans-*:
      in-memory-format: NATIVE
      eviction:
        eviction-policy: LRU
        max-size-policy: USED_NATIVE_MEMORY_PERCENTAGE
        size: 85
    plain: {}
  lock:
    loans:
      split-brain-protection-ref: all
