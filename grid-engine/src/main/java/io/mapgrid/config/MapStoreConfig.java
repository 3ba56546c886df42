package io.mapgrid.config;

import io.mapgrid.store.MapLoader;
import io.mapgrid.store.MapStoreFactory;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** The store behind a map, and when it is read and written: a map's {@code map-store.*} keys. */
public final class MapStoreConfig {

    private final MapStoreFactory<?, ?> factory;
    private final Map<String, String> properties;
    private final InitialMode initialMode;
    private final Duration writeDelay;
    private final int writeBatchSize;
    private final boolean writeCoalescing;
    private final int initialMinimumClusterSize;
    private final int loadBatchSize;
    private final int maxConcurrentCalls;

    MapStoreConfig(Builder builder, MapStoreFactory<?, ?> factory, String key) {
        this.factory = factory;
        this.properties = Map.copyOf(builder.properties);
        this.initialMode = builder.initialMode;
        this.writeDelay = builder.writeDelay;
        this.writeBatchSize = builder.writeBatchSize;
        this.writeCoalescing = builder.writeCoalescing;
        this.initialMinimumClusterSize = builder.initialMinimumClusterSize;
        this.loadBatchSize = builder.loadBatchSize;
        this.maxConcurrentCalls = builder.maxConcurrentCalls;
        Checks.zeroOrPositive(key + ".write-delay", writeDelay);
        Checks.atLeast(key + ".write-batch-size", writeBatchSize, 1);
        Checks.atLeast(key + ".initial-minimum-cluster-size", initialMinimumClusterSize, 1);
        Checks.atLeast(key + ".load-batch-size", loadBatchSize, 1);
        Checks.atLeast(key + ".max-concurrent-calls", maxConcurrentCalls, 1);
    }

    /** Makes the store. A member calls it once for each map, when it first needs that store. */
    public MapStoreFactory<?, ?> factory() {
        return factory;
    }

    /** When the map loads the keys that the store lists. */
    public InitialMode initialMode() {
        return initialMode;
    }

    /** How long a change waits before it is written. With zero, a write returns only once it is stored. */
    public Duration writeDelay() {
        return writeDelay;
    }

    /** The most changes in one write-behind call to the store. 1,000 by default. As in Hazelcast, 1 is no limit. */
    public int writeBatchSize() {
        return writeBatchSize;
    }

    /** Whether only the latest of the waiting changes to a key is written. True by default. */
    public boolean writeCoalescing() {
        return writeCoalescing;
    }

    /** How many members the first load waits for. 1 by default. */
    public int initialMinimumClusterSize() {
        return initialMinimumClusterSize;
    }

    /** The most keys in one call to {@code loadAll}. 1,000 by default. */
    public int loadBatchSize() {
        return loadBatchSize;
    }

    /** The most calls that one member makes to the store at once. 32 by default. */
    public int maxConcurrentCalls() {
        return maxConcurrentCalls;
    }

    /** A copy of the settings that are passed to the factory and to a store with a life cycle. */
    public Properties properties() {
        Properties copy = new Properties();
        copy.putAll(properties);
        return copy;
    }

    @Override
    public String toString() {
        return "MapStoreConfig[properties=" + properties.keySet() + ", initialMode=" + initialMode + ", writeDelay="
                + writeDelay + ", writeBatchSize=" + writeBatchSize + ", writeCoalescing=" + writeCoalescing
                + ", initialMinimumClusterSize=" + initialMinimumClusterSize + ", loadBatchSize=" + loadBatchSize
                + ", maxConcurrentCalls=" + maxConcurrentCalls + "]";
    }

    /** Collects the settings of a {@link MapStoreConfig}. They are checked by {@link GridConfig.Builder#build()}. */
    public static final class Builder {

        private InitialMode initialMode = InitialMode.LAZY;
        private Duration writeDelay = Duration.ZERO;
        private int writeBatchSize = 1000;
        private boolean writeCoalescing = true;
        private int initialMinimumClusterSize = 1;
        private int loadBatchSize = 1000;
        private int maxConcurrentCalls = 32;
        private final Map<String, String> properties = new LinkedHashMap<>();
        private @Nullable MapStoreFactory<?, ?> factory;
        private @Nullable String className;
        private boolean enabled = true;

        Builder() {}

        /** Sets {@link MapStoreConfig#initialMode()}. */
        public Builder initialMode(InitialMode initialMode) {
            this.initialMode = Objects.requireNonNull(initialMode, "initialMode");
            return this;
        }

        /** Sets {@link MapStoreConfig#writeDelay()}. */
        public Builder writeDelay(Duration writeDelay) {
            this.writeDelay = Objects.requireNonNull(writeDelay, "writeDelay");
            return this;
        }

        /** Sets {@link MapStoreConfig#writeBatchSize()}. */
        public Builder writeBatchSize(int writeBatchSize) {
            this.writeBatchSize = writeBatchSize;
            return this;
        }

        /** Sets {@link MapStoreConfig#writeCoalescing()}. */
        public Builder writeCoalescing(boolean writeCoalescing) {
            this.writeCoalescing = writeCoalescing;
            return this;
        }

        /** Sets {@link MapStoreConfig#initialMinimumClusterSize()}. */
        public Builder initialMinimumClusterSize(int initialMinimumClusterSize) {
            this.initialMinimumClusterSize = initialMinimumClusterSize;
            return this;
        }

        /** Sets {@link MapStoreConfig#loadBatchSize()}. */
        public Builder loadBatchSize(int loadBatchSize) {
            this.loadBatchSize = loadBatchSize;
            return this;
        }

        /** Sets {@link MapStoreConfig#maxConcurrentCalls()}. */
        public Builder maxConcurrentCalls(int maxConcurrentCalls) {
            this.maxConcurrentCalls = maxConcurrentCalls;
            return this;
        }

        /** Uses this loader or store, in place of any factory or class. */
        public Builder implementation(MapLoader<?, ?> store) {
            return factory(StoreFactories.of(Objects.requireNonNull(store, "store")));
        }

        /** Uses the stores that this factory makes, in place of any store or class. */
        public <K, V> Builder factory(MapStoreFactory<K, V> factory) {
            this.factory = Objects.requireNonNull(factory, "factory");
            this.className = null;
            return this;
        }

        /** Uses a loader, store or store factory of this class, made by its constructor without arguments. */
        public Builder className(String className) {
            this.className = Objects.requireNonNull(className, "className");
            this.factory = null;
            return this;
        }

        /** With false the map has no store, even if the default map has one. */
        public Builder enabled(boolean enabled) {
            this.enabled = enabled;
            return this;
        }

        /** Adds to {@link MapStoreConfig#properties()}. */
        public Builder property(String name, String value) {
            properties.put(Objects.requireNonNull(name, "name"), Objects.requireNonNull(value, "value"));
            return this;
        }

        /** Adds to {@link MapStoreConfig#properties()}. */
        public Builder properties(Properties properties) {
            properties.stringPropertyNames().forEach(name -> property(name, properties.getProperty(name)));
            return this;
        }

        /** The default map may hold store settings and no store, for the maps that name one to inherit. */
        @Nullable
        MapStoreConfig build(String key, ClassLoader classLoader, boolean needsStore) {
            if (!enabled) {
                return null;
            }
            MapStoreFactory<?, ?> source =
                    className != null ? StoreFactories.of(className, classLoader, key + ".class-name") : factory;
            if (source == null && needsStore) {
                throw Checks.refusal(
                        key, "has settings but names no store; set one of bean, class-name, jdbc and mongo");
            }
            return source == null ? null : new MapStoreConfig(this, source, key);
        }
    }
}
