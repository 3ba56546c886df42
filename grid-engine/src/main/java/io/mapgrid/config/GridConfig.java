package io.mapgrid.config;

import io.mapgrid.internal.names.NamePattern;
import io.mapgrid.internal.names.ReservedMaps;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * All the settings of one member.
 *
 * <p>A map starts from the settings of the map named {@code default}. On top of those, key by key, come the settings
 * under its own name, or else those of the most specific pattern that matches it. In a pattern {@code *} stands for any
 * characters, and the one with the most other characters is the most specific.
 */
public final class GridConfig {

    private static final String DEFAULT_MAP = "default";
    private static final String DEFAULT_EXECUTOR = "default";
    private static final int RESERVED_MAP_SIZE = 100_000;

    private final ClusterConfig cluster;
    private final int partitionCount;
    private final SerializationConfig serialization;
    private final LimitsConfig limits;
    private final PersistenceConfig persistence;
    private final long nativeMemorySize;
    private final ClassLoader classLoader;
    private final Map<String, MapConfig> maps;
    private final MapConfig defaultMap;
    private final List<String> patterns;
    private final Map<String, ExecutorConfig> executors;

    GridConfig(Builder builder) {
        this.cluster = new ClusterConfig(builder.cluster);
        this.partitionCount = builder.partitionCount;
        this.serialization = new SerializationConfig(builder.serialization);
        this.limits = new LimitsConfig(builder.limits);
        this.persistence = new PersistenceConfig(builder.persistence);
        this.nativeMemorySize = builder.nativeMemorySize;
        this.classLoader = builder.classLoader;
        this.maps = builder.buildMaps();
        this.defaultMap = builder.buildMap(DEFAULT_MAP);
        this.executors = builder.buildExecutors();
        this.patterns = maps.keySet().stream()
                .filter(NamePattern::isPattern)
                .sorted(NamePattern.MOST_SPECIFIC_FIRST)
                .toList();
        Checks.between("grid.partition-count", partitionCount, 1, Short.MAX_VALUE);
        Checks.atLeast("grid.native-memory-size", nativeMemorySize, 1);
        maps.forEach((name, map) -> {
            if (map.persistent() && persistence.directory() == null && cluster.holdsData()) {
                throw Checks.refusal(
                        Checks.element("grid.maps", name) + ".persistent",
                        "is true, but grid.persistence.directory is not set");
            }
        });
    }

    /** See {@link #isolated}. Whatever ties a member to a deployment, such as a directory, must not be copied. */
    private GridConfig(GridConfig source, ClusterConfig cluster) {
        this.cluster = cluster;
        this.partitionCount = source.partitionCount;
        this.serialization = source.serialization;
        this.limits = source.limits;
        this.persistence = new PersistenceConfig(new PersistenceConfig.Builder());
        this.nativeMemorySize = source.nativeMemorySize;
        this.classLoader = source.classLoader;
        this.maps = source.maps;
        this.defaultMap = source.defaultMap;
        this.patterns = source.patterns;
        this.executors = source.executors;
    }

    /**
     * A copy for a test or a training run, with the same maps, stores and limits. Its member does not meet those of this
     * configuration, and keeps nothing on disk.
     *
     * @param cluster changes the default cluster settings, under which the member is alone
     */
    public GridConfig isolated(Consumer<ClusterConfig.Builder> cluster) {
        ClusterConfig.Builder settings = new ClusterConfig.Builder();
        cluster.accept(settings);
        return new GridConfig(this, new ClusterConfig(settings));
    }

    /** How the member finds, trusts and watches the others. */
    public ClusterConfig cluster() {
        return cluster;
    }

    /** How many partitions the keys are spread over, 271 by default. All members must agree on it. */
    public int partitionCount() {
        return partitionCount;
    }

    /** Which types the member encodes, and how. */
    public SerializationConfig serialization() {
        return serialization;
    }

    /** The bounds past which the member refuses input. */
    public LimitsConfig limits() {
        return limits;
    }

    /** What the member keeps on disk. */
    public PersistenceConfig persistence() {
        return persistence;
    }

    /** The most bytes that the member's native maps take together. 256 MiB by default. */
    public long nativeMemorySize() {
        return nativeMemorySize;
    }

    /** Loads the application's classes. By default, the context class loader of the thread that made the builder. */
    public ClassLoader classLoader() {
        return classLoader;
    }

    /** A builder that holds the default of every setting. */
    public static Builder builder() {
        return new Builder();
    }

    /** The settings of a member that is alone, with every default. */
    public static GridConfig defaults() {
        return builder().build();
    }

    /** The settings that apply to the map of this name, whether it was declared or not. */
    public MapConfig map(String name) {
        if (name.startsWith(ReservedMaps.PREFIX)) {
            return reserved(name);
        }
        MapConfig exact = maps.get(name);
        if (exact != null && !name.equals(DEFAULT_MAP)) {
            return exact;
        }
        for (String pattern : patterns) {
            if (NamePattern.matches(pattern, name)) {
                return new MapConfig(Objects.requireNonNull(maps.get(pattern)), name);
            }
        }
        return new MapConfig(defaultMap, name);
    }

    /** The bounds of the executor of this name: those of {@code default}, and on top of them its own. */
    public ExecutorConfig executor(String name) {
        return Objects.requireNonNull(executors.getOrDefault(name, executors.get(DEFAULT_EXECUTOR)));
    }

    private MapConfig reserved(String name) {
        MapConfig.Builder map = new MapConfig.Builder()
                .eviction(eviction -> eviction.policy(EvictionPolicy.LRU).size(RESERVED_MAP_SIZE));
        return new MapConfig(map, name, name, classLoader);
    }

    /**
     * The names and patterns that were given to {@link Builder#map}, and so {@code default} only if it was one. Maps
     * that are in use but were never declared are not among them.
     */
    public Set<String> declaredMaps() {
        return maps.keySet();
    }

    @Override
    public String toString() {
        return "GridConfig[cluster=" + cluster + ", partitionCount=" + partitionCount + ", serialization="
                + serialization + ", limits=" + limits + ", persistence=" + persistence + ", nativeMemorySize="
                + nativeMemorySize + ", maps="
                + maps.keySet() + "]";
    }

    /** Collects the settings of a {@link GridConfig}. Each section takes a function that changes it. */
    public static final class Builder {

        private int partitionCount = 271;
        private long nativeMemorySize = 256L * 1024 * 1024;
        private ClassLoader classLoader = defaultClassLoader();
        private final ClusterConfig.Builder cluster = new ClusterConfig.Builder();
        private final SerializationConfig.Builder serialization = new SerializationConfig.Builder();
        private final LimitsConfig.Builder limits = new LimitsConfig.Builder();
        private final PersistenceConfig.Builder persistence = new PersistenceConfig.Builder();
        private final Map<String, Consumer<MapConfig.Builder>> maps = new LinkedHashMap<>();
        private final Map<String, Consumer<ExecutorConfig.Builder>> executors = new LinkedHashMap<>();

        Builder() {}

        /** Sets {@link GridConfig#partitionCount()}. */
        public Builder partitionCount(int partitionCount) {
            this.partitionCount = partitionCount;
            return this;
        }

        /** Sets {@link GridConfig#nativeMemorySize()}. */
        public Builder nativeMemorySize(long nativeMemorySize) {
            this.nativeMemorySize = nativeMemorySize;
            return this;
        }

        /** Sets {@link GridConfig#classLoader()}. */
        public Builder classLoader(ClassLoader classLoader) {
            this.classLoader = Objects.requireNonNull(classLoader, "classLoader");
            return this;
        }

        /** Changes {@link GridConfig#cluster()}. */
        public Builder cluster(Consumer<ClusterConfig.Builder> settings) {
            settings.accept(cluster);
            return this;
        }

        /** Changes {@link GridConfig#serialization()}. */
        public Builder serialization(Consumer<SerializationConfig.Builder> settings) {
            settings.accept(serialization);
            return this;
        }

        /** Changes {@link GridConfig#limits()}. */
        public Builder limits(Consumer<LimitsConfig.Builder> settings) {
            settings.accept(limits);
            return this;
        }

        /** Changes {@link GridConfig#persistence()}. */
        public Builder persistence(Consumer<PersistenceConfig.Builder> settings) {
            settings.accept(persistence);
            return this;
        }

        /**
         * Changes the settings of a map, of a pattern or of {@code default}, on top of earlier calls for that name.
         * The function runs in {@link #build()}; that of {@code default} runs once for each declared map.
         */
        public Builder map(String nameOrPattern, Consumer<MapConfig.Builder> settings) {
            maps.merge(Objects.requireNonNull(nameOrPattern, "nameOrPattern"), settings, Consumer::andThen);
            return this;
        }

        /** Changes the bounds of an executor or of {@code default}, on top of earlier calls for that name. */
        public Builder executor(String name, Consumer<ExecutorConfig.Builder> settings) {
            executors.merge(Objects.requireNonNull(name, "name"), settings, Consumer::andThen);
            return this;
        }

        /**
         * Checks the settings as a whole and seals them.
         *
         * @throws io.mapgrid.GridConfigurationException if a value is out of range or contradicts another
         */
        public GridConfig build() {
            return new GridConfig(this);
        }

        private Map<String, ExecutorConfig> buildExecutors() {
            Map<String, ExecutorConfig> built = new LinkedHashMap<>();
            built.put(DEFAULT_EXECUTOR, buildExecutor(DEFAULT_EXECUTOR));
            executors.keySet().forEach(name -> built.computeIfAbsent(name, this::buildExecutor));
            return built;
        }

        private ExecutorConfig buildExecutor(String name) {
            if (name.isBlank() || NamePattern.isPattern(name)) {
                throw Checks.refusal(
                        "grid.executors", "holds '" + name + "', but takes neither empty names nor patterns");
            }
            ExecutorConfig.Builder executor = new ExecutorConfig.Builder();
            Stream.of(DEFAULT_EXECUTOR, name)
                    .distinct()
                    .forEach(each -> executors.getOrDefault(each, unused -> {}).accept(executor));
            return new ExecutorConfig(executor, Checks.element("grid.executors", name));
        }

        private Map<String, MapConfig> buildMaps() {
            Map<String, MapConfig> built = new LinkedHashMap<>();
            // The default map goes first, so that its mistakes are not blamed on a map that inherits them.
            if (maps.containsKey(DEFAULT_MAP)) {
                built.put(DEFAULT_MAP, buildMap(DEFAULT_MAP));
            }
            maps.keySet().forEach(name -> built.computeIfAbsent(name, this::buildMap));
            return Collections.unmodifiableMap(built);
        }

        private MapConfig buildMap(String name) {
            if (name.isBlank()) {
                throw Checks.refusal("grid.maps", "holds a map with an empty name");
            }
            String key = Checks.element("grid.maps", name);
            if (name.startsWith(ReservedMaps.PREFIX)) {
                throw Checks.refusal(
                        key, "is reserved: names that start with " + ReservedMaps.PREFIX + " take no settings");
            }
            MapConfig.Builder map = new MapConfig.Builder();
            maps.getOrDefault(DEFAULT_MAP, unused -> {}).accept(map);
            map.inherited();
            if (!name.equals(DEFAULT_MAP)) {
                maps.getOrDefault(name, unused -> {}).accept(map);
            }
            return new MapConfig(map, name, key, classLoader);
        }

        private static ClassLoader defaultClassLoader() {
            return Objects.requireNonNullElse(
                    Thread.currentThread().getContextClassLoader(), GridConfig.class.getClassLoader());
        }
    }
}
