# Alerting rules for Prometheus. They take each job for one cluster.
groups:
  - name: mapgrid
    rules:
      - alert: MapGridMemberUnavailable
        expr: grid_available == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} is outside its cluster, stalled or rejoining"
          description: "Its health details name the problem. Restart it if it does not recover."
      - alert: MapGridNoQuorum
        expr: min by (job) (grid_quorum) == 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "A protected map of {{ $labels.job }} has too few members in reach"
          description: "Bring members back or mend the network."
      - alert: MapGridPartitionsLost
        expr: max by (job) (grid_partitions_lost) > 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "{{ $value }} protected partitions of {{ $labels.job }} have no copy in reach"
          description: "Bring back a member that has one, or accept the loss."
      - alert: MapGridMembersDisagreeOnSize
        expr: max by (job) (grid_members) != min by (job) (grid_members)
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "The members of {{ $labels.job }} see clusters of different sizes"
          description: "The network may be split."
      - alert: MapGridUnderReplicated
        expr: sum by (job) (grid_partitions_under_replicated) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value }} partitions of {{ $labels.job }} lack a backup"
          description: "Stop no member. If heaps are full, add one."
      - alert: MapGridHeapFull
        expr: grid_heap_full == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "Maps on {{ $labels.instance }} refuse to grow"
          description: "Add heap or members, or remove entries."
      - alert: MapGridHeapNearLimit
        expr: grid_heap_live_bytes / grid_heap_limit_bytes > 0.95
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "The live heap of {{ $labels.instance }} is near grid.limits.heap-percentage"
          description: "Add heap or members, or limit the largest maps."
      - alert: MapGridAwaitingMembers
        expr: max by (job) (grid_partitions_waiting) > 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "{{ $value }} partitions of {{ $labels.job }} wait for members that have not started"
          description: "The health details name them. Start them with their directories, or accept the loss."
      - alert: MapGridDiskFull
        expr: grid_disk_full == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "The disk of {{ $labels.instance }} is full, so maps on disk refuse to grow"
          description: "Enlarge the volume, or remove entries. Delete no file in grid.persistence.directory."
      - alert: MapGridDiskNearlyFull
        expr: grid_disk_free_bytes < 1.5 * grid_disk_used_bytes + 100e6
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "The disk of {{ $labels.instance }} may soon lack room to compact its log"
          description: "Enlarge the volume, or add members."
      - alert: MapGridDiskSlow
        expr: rate(grid_disk_syncs_seconds_sum[5m]) / rate(grid_disk_syncs_seconds_count[5m]) > 0.5
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "A sync on {{ $labels.instance }} takes {{ $value | humanizeDuration }}"
          description: "Check the volume. Writes slow down, and a power cut can take more of them."
      - alert: MapGridNotOnDisk
        expr: max by (job) (grid_maps_not_on_disk) > 0
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value }} maps of {{ $labels.job }} are only in memory"
          description: "Finish the deploy, and give every member that holds data a grid.persistence.directory."
      - alert: MapGridStoreCallHung
        expr: max by (job, map) (grid_map_store_call_age_seconds and grid_map_store_hung > 0)
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: "A call to the store of {{ $labels.map }} has run for {{ $value | humanizeDuration }}"
          description: "Look for locks in the database, and give the store's calls a timeout."
      - alert: MapGridStoreFailing
        expr: max by (job, map) (grid_map_store_failing) == 1
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "The store of {{ $labels.map }} is failing"
          description: "Mend the store. Without a persistence directory, do not restart: pending changes are only in memory."
      - alert: MapGridWritesRefused
        expr: sum by (job, map) (grid_map_write_behind_refused) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "The store of {{ $labels.map }} keeps refusing {{ $value }} keys"
          description: "List, retry or discard them through the grid endpoint."
      - alert: MapGridWriteBehindLate
        expr: max by (job, map) (grid_map_write_behind_age_seconds) > 600
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "A change to {{ $labels.map }} has waited {{ $value | humanizeDuration }} for its store"
          description: "Check the store. The threshold must be above the longest write-delay."
      - alert: MapGridEventsDropped
        expr: sum by (job, map) (increase(grid_map_events_total{result="dropped"}[5m])) > 0
        for: 0m
        labels:
          severity: warning
        annotations:
          summary: "Listeners of {{ $labels.map }} miss events"
          description: "Speed the listener up, or raise grid.limits.listener-queue-size."
