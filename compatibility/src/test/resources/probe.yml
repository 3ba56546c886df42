server:
  address: 127.0.0.1
  port: 0

management:
  endpoints.web.exposure.include: health, grid, griddashboard
  endpoint.health.show-details: always

grid:
  cluster:
    zone: north
  maps:
    default:
      indexes:
        - attributes: [size]
    full:
      in-memory-format: native
      eviction: {comparator: comparator, size: 100}
      near-cache: {enabled: true}
      query-caches:
        large: {predicate: size > 0}
      map-store:
        class-name: io.mapgrid.store.MapStoreAdapter
        write-delay: 1h
