grid:
  cluster:
    members: [127.0.0.1:7800, 127.0.0.1:7801, 127.0.0.1:7802]
  persistence:
    directory: ${java.io.tmpdir}/mapgrid-shop-${user.name}/cluster-${server.port:8080}

spring:
  datasource:
    url: jdbc:h2:tcp://127.0.0.1:${shop.database-port:9092}/mem:shop
    username: shop
    hikari:
      # The database starts at the same moment as the instances.
      initialization-fail-timeout: 30000
  sql:
    init:
      mode: never

logging:
  pattern:
    correlation: "[${server.port:8080}] "
