package io.mapgrid.benchmarks.product;

import io.mapgrid.Grid;
import io.mapgrid.GridMap;
import io.mapgrid.config.GridConfig;
import io.mapgrid.config.InMemoryFormat;
import io.mapgrid.query.IndexType;
import io.mapgrid.query.Predicates;
import io.mapgrid.spi.GridSpi;
import io.mapgrid.spi.PersistenceStatistics;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** MapGrid with its default settings. */
public final class MapGridMember implements Product {

    /** The start of the name of a map that compresses its values. */
    public static final String COMPRESSED = "compressed";

    private final Grid grid;

    MapGridMember(GridConfig.Builder config) {
        grid = Grid.start(config.build());
    }

    /** A secret turns TLS on between the members. */
    static GridConfig.Builder withSecret(List<Integer> ports, int index) {
        return config(ports, index).cluster(cluster -> cluster.secret("the secret of a benchmark on one machine"));
    }

    static GridConfig.Builder persistent(List<Integer> ports, int index, Path directory) {
        return config(ports, index)
                .persistence(disk -> disk.directory(directory))
                .map("default", map -> map.persistent(true));
    }

    public static GridConfig.Builder config(List<Integer> ports, int index) {
        GridConfig.Builder config = GridConfig.builder()
                .serialization(types -> types.allowedPackage(Item.class.getPackageName()))
                .map(READ_BACKUP + "*", map -> map.readBackupData(true))
                .map(COMPRESSED + "*", map -> map.compression(defaults -> {}))
                .map(NATIVE + "*", map -> map.inMemoryFormat(InMemoryFormat.NATIVE))
                .map(NEAR + "*", map -> map.nearCache(near -> near.inMemoryFormat(InMemoryFormat.OBJECT)));
        if (!ports.isEmpty()) {
            config.cluster(cluster -> cluster.name("benchmark-" + ports.get(0))
                    .bindAddress("127.0.0.1")
                    .port(ports.get(index))
                    .portCount(1)
                    .members(ports.stream().map(port -> "127.0.0.1:" + port).toList()));
        }
        return config;
    }

    @Override
    public int members() {
        return grid.members().size();
    }

    @Override
    public boolean isSafe() {
        return grid.awaitSafe(Duration.ofSeconds(1));
    }

    @Override
    public PersistenceStatistics persistence() {
        return GridSpi.of(grid).statistics().local().persistence().orElseThrow();
    }

    @Override
    public void close() {
        grid.close();
    }

    @Override
    public Entries map(String name) {
        GridMap<Long, Object> map = grid.getMap(name);
        return new Entries(map::get, map::set, map::getAll, map::putAll, map::getAsync, map::setAsync) {
            @Override
            public long ownedCount() {
                return map.getLocalMapStats().getOwnedEntryCount();
            }

            @Override
            public Set<Long> ownedKeys() {
                return map.localKeySet();
            }

            @Override
            public long nearCacheHits() {
                return Objects.requireNonNull(map.getLocalMapStats().getNearCacheStats())
                        .getHits();
            }

            @Override
            public void addIndexes() {
                map.addIndex(IndexType.HASH, "category");
                map.addIndex(IndexType.SORTED, "price");
            }

            @Override
            public Collection<Object> inCategory(String category) {
                return map.values(Predicates.equal("category", category));
            }

            @Override
            public Collection<Object> inCategoryByLambda(String category) {
                return map.values(entry -> ((Item) entry.getValue()).category().equals(category));
            }

            @Override
            public Collection<Object> pricedBetween(double lowest, double highest) {
                return map.values(Predicates.between("price", lowest, highest));
            }
        };
    }
}
