package io.mapgrid.benchmarks.product;

import io.mapgrid.spi.PersistenceStatistics;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One member of MapGrid or of a peer. The start of a map's name decides how the map is configured. */
public interface Product extends AutoCloseable {

    /** A map whose members read their own backup copies. */
    String READ_BACKUP = "read-backup";

    /** A map with a near cache of objects. */
    String NEAR = "near";

    /** A map off the heap; MapGrid's alone. */
    String NATIVE = "native";

    /** The end of a name for Coherence without worker threads, which may be faster on few cores. */
    String NO_POOL = "-no-pool";

    /** Redis, for which one JVM is the client of a primary and its replica. */
    String REDIS = "redis";

    /** A member alone, in memory. */
    static Product start(String name) {
        return start(name, List.of(), 0, Path.of(""));
    }

    /** The member at {@code index} of a cluster on these ports of the loopback address. A persistent one uses the directory. */
    static Product start(String name, List<Integer> ports, int index, Path directory) {
        return switch (name) {
            case "mapgrid" -> new MapGridMember(MapGridMember.config(ports, index));
            case "mapgrid-tls" -> new MapGridMember(MapGridMember.withSecret(ports, index));
            case "mapgrid-persistent" -> new MapGridMember(MapGridMember.persistent(ports, index, directory));
            case "mapgrid-synced" ->
                new MapGridMember(MapGridMember.persistent(ports, index, directory)
                        .persistence(disk -> disk.syncInterval(Duration.ZERO)));
            case "coherence",
                    "coherence-bdb",
                    "coherence-journal",
                    "coherence" + NO_POOL,
                    "coherence-bdb" + NO_POOL,
                    "coherence-journal" + NO_POOL -> new CoherenceMember(name, ports, directory);
            case "hazelcast" -> new HazelcastMember(ports, index, false);
            case "hazelcast-compact" -> new HazelcastMember(ports, index, true);
            case REDIS -> new RedisClientMember(ports, directory);
            case "infinispan" -> new InfinispanMember(ports, index);
            default -> throw new IllegalArgumentException("No product is called " + name);
        };
    }

    /** Whether the product of this name keeps all its maps on disk. */
    static boolean isPersistent(String name) {
        return name.equals("mapgrid-persistent")
                || name.equals("mapgrid-synced")
                || name.startsWith("coherence-bdb")
                || name.startsWith("coherence-journal");
    }

    static String title(String name) {
        if (name.startsWith("coherence") && name.endsWith(NO_POOL)) {
            return title(name.substring(0, name.length() - NO_POOL.length())) + ", no pool";
        }
        return switch (name) {
            case "mapgrid" -> "MapGrid";
            case "mapgrid-tls" -> "MapGrid, TLS";
            case "mapgrid-persistent" -> "MapGrid on disk";
            case "mapgrid-synced" -> "MapGrid on disk, synced";
            case "coherence" -> "Coherence";
            case "coherence-bdb" -> "Coherence, Berkeley DB";
            case "coherence-journal" -> "Coherence, journal";
            case "hazelcast" -> "Hazelcast";
            case "hazelcast-compact" -> "Hazelcast, Compact";
            case "infinispan" -> "Infinispan";
            case REDIS -> "Redis, async replica";
            case "caffeine" -> "Caffeine";
            default -> throw new IllegalArgumentException("No product is called " + name);
        };
    }

    Entries map(String name);

    int members();

    /** Whether nothing is moving and every entry has its backup. */
    boolean isSafe();

    /** Whether a write returns only when its backup has it. */
    default boolean waitsForBackup() {
        return true;
    }

    /** MapGrid's alone. */
    default PersistenceStatistics persistence() {
        throw Entries.notMeasured();
    }

    @Override
    void close();

    /** The calls that are measured. A product passes in those that all have, and overrides the rest if it has them. */
    class Entries {

        private final Function<Long, @Nullable Object> get;
        private final BiConsumer<Long, Object> set;
        private final Function<Set<Long>, Map<Long, Object>> getAll;
        private final Consumer<Map<Long, Object>> putAll;
        private final Function<Long, CompletionStage<?>> getAsync;
        private final BiFunction<Long, Object, CompletionStage<?>> setAsync;

        Entries(
                Function<Long, @Nullable Object> get,
                BiConsumer<Long, Object> set,
                Function<Set<Long>, Map<Long, Object>> getAll,
                Consumer<Map<Long, Object>> putAll,
                Function<Long, CompletionStage<?>> getAsync,
                BiFunction<Long, Object, CompletionStage<?>> setAsync) {
            this.get = get;
            this.set = set;
            this.getAll = getAll;
            this.putAll = putAll;
            this.getAsync = getAsync;
            this.setAsync = setAsync;
        }

        public @Nullable Object get(Long key) {
            return get.apply(key);
        }

        public void set(Long key, Object value) {
            set.accept(key, value);
        }

        public Map<Long, Object> getAll(Set<Long> keys) {
            return getAll.apply(keys);
        }

        public void putAll(Map<Long, Object> entries) {
            putAll.accept(entries);
        }

        public CompletionStage<?> getAsync(Long key) {
            return getAsync.apply(key);
        }

        public CompletionStage<?> setAsync(Long key, Object value) {
            return setAsync.apply(key, value);
        }

        public long ownedCount() {
            throw notMeasured();
        }

        public Set<Long> ownedKeys() {
            throw notMeasured();
        }

        public long nearCacheHits() {
            throw notMeasured();
        }

        /** A hash index on an {@link Item}'s category and a sorted one on its price. */
        public void addIndexes() {
            throw notMeasured();
        }

        public Collection<Object> inCategory(String category) {
            throw notMeasured();
        }

        public Collection<Object> inCategoryByLambda(String category) {
            throw notMeasured();
        }

        public Collection<Object> pricedBetween(double lowest, double highest) {
            throw notMeasured();
        }

        private static UnsupportedOperationException notMeasured() {
            return new UnsupportedOperationException("This benchmark does not cover this product");
        }
    }
}
