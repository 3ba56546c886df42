grid:
  maps:
    orders:
      backup-count: 2
      map-store:
        write-delay: 4s
    reviews:
      map-store:
        jdbc:
          table: reviews
          type: io.mapgrid.sample.Review
        initial-mode: eager
        write-delay: 3s
