package io.mapgrid.benchmarks.product;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** One member of MapGrid or of a peer. The start of a map's name decides how the map is configured. */
public interface Product extends AutoCloseable {

    /** A map whose members read their own backup copies. */
    String READ_BACKUP = "read-backup";

    /** A map with a near cache of objects. */
    String NEAR = "near";

    /** A map off the heap; MapGrid's alone. */
    String NATIVE = "native";

    /** A member alone. */
    static Product start(String name) {
        return start(name, List.of(), 0);
    }

    /** The member at {@code index} of a cluster on these ports of the loopback address. */
    static Product start(String name, List<Integer> ports, int index) {
        return switch (name) {
            case "mapgrid" -> new MapGridMember(ports, index);
            case "hazelcast" -> new HazelcastMember(ports, index, false);
            case "hazelcast-compact" -> new HazelcastMember(ports, index, true);
            case "infinispan" -> new InfinispanMember(ports, index);
            default -> throw new IllegalArgumentException("No product is called " + name);
        };
    }

    static String title(String name) {
        return switch (name) {
            case "mapgrid" -> "MapGrid";
            case "hazelcast" -> "Hazelcast";
            case "hazelcast-compact" -> "Hazelcast, Compact";
            case "infinispan" -> "Infinispan";
            case "caffeine" -> "Caffeine";
            default -> throw new IllegalArgumentException("No product is called " + name);
        };
    }

    Entries map(String name);

    int members();

    /** Whether nothing is moving and every entry has its backup. */
    boolean isSafe();

    @Override
    void close();

    /** The calls that are measured. */
    interface Entries {

        @Nullable
        Object get(Long key);

        void set(Long key, Object value);

        Map<Long, Object> getAll(Set<Long> keys);

        void putAll(Map<Long, Object> entries);

        CompletionStage<?> getAsync(Long key);

        CompletionStage<?> setAsync(Long key, Object value);

        default long ownedCount() {
            throw notMeasured();
        }

        default long nearCacheHits() {
            throw notMeasured();
        }

        /** A hash index on an {@link Item}'s category and a sorted one on its price. */
        default void addIndexes() {
            throw notMeasured();
        }

        default Collection<Object> inCategory(String category) {
            throw notMeasured();
        }

        default Collection<Object> inCategoryByLambda(String category) {
            throw notMeasured();
        }

        default Collection<Object> pricedBetween(double lowest, double highest) {
            throw notMeasured();
        }

        private UnsupportedOperationException notMeasured() {
            return new UnsupportedOperationException("This benchmark does not cover this product");
        }
    }
}
