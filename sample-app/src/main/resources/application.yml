spring:
  application:
    name: shop
  mvc:
    problemdetails:
      enabled: true
  security:
    # For the account page alone.
    user:
      name: guest
      password: guest

server:
  address: 127.0.0.1

management:
  endpoints:
    web:
      exposure:
        include: health, metrics, grid, griddashboard
  endpoint:
    health:
      show-details: always

grid:
  persistence:
    # Each instance needs its own. A real deployment names a volume that outlasts a reboot.
    directory: ${java.io.tmpdir}/mapgrid-shop-${user.name}/single-${server.port:8080}
  maps:
    products:
      # A write returns once it is in the table.
      map-store:
        jdbc:
          table: products
          type: io.mapgrid.sample.Product
        initial-mode: eager
      indexes:
        - {type: hash, attributes: [category]}
        - {type: sorted, attributes: [price]}
    orders:
      # A write returns once it is in the directories of two members, and reaches the table within two seconds.
      persistent: true
      map-store:
        jdbc:
          table: orders
          type: io.mapgrid.sample.Order
        write-delay: 2s
    quotes:
      time-to-live: 10m
      eviction:
        policy: lru
        size: 10000
