package io.mapgrid.benchmarks.local;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.mapgrid.benchmarks.local.CachingApplication.Catalogue;
import io.mapgrid.benchmarks.product.Item;
import io.mapgrid.benchmarks.product.Product;
import io.mapgrid.benchmarks.product.Values;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.springframework.context.ConfigurableApplicationContext;

/** The JMH benchmarks that {@link InProcess} runs. Each state checks at its end that it measured what it claims to. */
@SuppressWarnings("NullAway.Init")
public class InProcessCalls {

    private static final int ENTRIES = 50_000;
    private static final int HOT_ENTRIES = 1000;

    @Benchmark
    public @Nullable Object get(OneMember state) {
        return state.map.get(state.keys.next());
    }

    @Benchmark
    public void set(OneMember state) {
        Long key = state.keys.next();
        state.map.set(key, state.values[key.intValue()]);
    }

    @Benchmark
    public @Nullable Object nearCacheHit(NearCache state) {
        return state.read.apply(state.keys.next());
    }

    @Benchmark
    public Item cacheableHit(CachedMethod state) {
        return state.catalogue.find(state.keys.next());
    }

    /** Random keys, boxed beforehand. */
    static final class Keys {
        private final Long[] keys;
        private int at;

        Keys(int bound, int powerOfTwo) {
            keys = new SplittableRandom(1).longs(powerOfTwo, 0, bound).boxed().toArray(Long[]::new);
        }

        Long next() {
            return keys[at++ & (keys.length - 1)];
        }
    }

    @State(Scope.Benchmark)
    public static class OneMember {
        @Param({"mapgrid", "hazelcast", "infinispan"})
        public String product;

        final Keys keys = new Keys(ENTRIES, 1 << 16);
        final Object[] values = LongStream.range(0, ENTRIES)
                .mapToObj(key -> Values.BYTES_200.of(key, 0))
                .toArray();
        Product member;
        Product.Entries map;

        @Setup
        public void start() {
            member = Product.start(product);
            map = member.map("bytes");
            Values.BYTES_200.fill(map, 0, ENTRIES);
        }

        @TearDown
        public void stop() {
            LongStream.range(0, HOT_ENTRIES).forEach(key -> Values.BYTES_200.check(key, 0, map.get(key)));
            member.close();
        }
    }

    @State(Scope.Benchmark)
    public static class NearCache {
        @Param({"mapgrid", "caffeine", "hazelcast"})
        public String product;

        final Keys keys = new Keys(HOT_ENTRIES, 1 << 12);
        Function<Long, @Nullable Object> read;

        @Nullable
        Product member;

        @Setup
        public void start() {
            if (product.equals("caffeine")) {
                Cache<Long, Object> cache =
                        Caffeine.newBuilder().maximumSize(10_000).build();
                LongStream.range(0, HOT_ENTRIES).forEach(key -> cache.put(key, Item.of(key, 0)));
                read = cache::getIfPresent;
            } else {
                member = Product.start(product);
                Product.Entries map = member.map(Product.NEAR);
                Values.RECORD.fill(map, 0, HOT_ENTRIES);
                read = map::get;
            }
        }

        @TearDown
        public void stop() {
            readAll();
            if (member != null) {
                long before = member.map(Product.NEAR).nearCacheHits();
                readAll();
                long hits = member.map(Product.NEAR).nearCacheHits() - before;
                member.close();
                if (hits < HOT_ENTRIES) {
                    throw new IllegalStateException("The near cache had only " + hits + " hits");
                }
            }
        }

        private void readAll() {
            LongStream.range(0, HOT_ENTRIES).forEach(key -> Values.RECORD.check(key, 0, read.apply(key)));
        }
    }

    @State(Scope.Benchmark)
    public static class CachedMethod {
        @Param({"mapgrid", "caffeine"})
        public String product;

        final Keys keys = new Keys(HOT_ENTRIES, 1 << 12);
        ConfigurableApplicationContext context;
        Catalogue catalogue;

        @Setup
        public void start() {
            context = CachingApplication.start(product.equals("mapgrid"), "grid.maps.items.near-cache.max-size=10000");
            catalogue = context.getBean(Catalogue.class);
        }

        @TearDown
        public void stop() {
            LongStream.range(0, HOT_ENTRIES).forEach(key -> Values.RECORD.check(key, 0, catalogue.find(key)));
            int lookups = catalogue.lookups();
            context.close();
            if (lookups != HOT_ENTRIES) {
                throw new IllegalStateException("The method ran " + lookups + " times for " + HOT_ENTRIES + " keys");
            }
        }
    }
}
