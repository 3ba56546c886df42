hazelcast:
  cluster-name: imported
  map:
    sample:
      backup-count: 2
      time-to-live-seconds: 60
