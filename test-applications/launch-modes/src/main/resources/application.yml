server.address: 127.0.0.1
management.endpoints.web.exposure.include: caches,grid,griddashboard,health
library.cover: red
grid:
  cluster:
    members: ${library.members}
    secret: ${library.secret}
    port-count: 1
  maps:
    loans.map-store:
      jdbc: {table: loans, type: com.example.tables.Loan}
      initial-mode: eager
    authors.map-store.bean: authors
    covers.map-store.class-name: com.example.library.Covers
