# As a deployment has it. No test may need the secret or the certificate, or meet these members.
spring.main.banner-mode: "off"
management.endpoints.web.exposure.include: "*"
grid:
  cluster:
    members: ["127.0.0.1:${live.port:1}"]
    secret: ${SECRET_THAT_IS_NOT_SET}
    ssl.bundle: missing
    holds-data: false
  maps:
    products:
      map-store:
        jdbc: {table: products, type: com.example.shop.Shop$Product}
        write-delay: 1h
        initial-mode: eager
    notes:
      map-store.bean: notes
    stock:
      split-brain.minimum-cluster-size: 2
