package io.mapgrid.config;

import io.mapgrid.query.IndexConfig;
import io.mapgrid.query.Predicate;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A member's own live copy of the entries that match a predicate: a map's {@code query-caches.*} keys. */
public final class QueryCacheConfig {

    private final String name;
    private final Predicate<?, ?> predicate;
    private final boolean includeValue;
    private final boolean populate;
    private final List<IndexConfig> indexes;

    QueryCacheConfig(Builder builder, String name, String key) {
        this.name = name;
        this.predicate = required(builder.predicate, key);
        this.includeValue = builder.includeValue;
        this.populate = builder.populate;
        this.indexes = builder.indexes;
    }

    /** The name by which the map gives out the query cache. */
    public String name() {
        return name;
    }

    /** Which entries it holds. */
    public Predicate<?, ?> predicate() {
        return predicate;
    }

    /** Whether it holds values as well as keys. True by default. */
    public boolean includeValue() {
        return includeValue;
    }

    /** Whether it starts with the entries that already match. True by default. */
    public boolean populate() {
        return populate;
    }

    /** Its own indexes. */
    public List<IndexConfig> indexes() {
        return indexes;
    }

    private static Predicate<?, ?> required(@Nullable Predicate<?, ?> predicate, String key) {
        if (predicate == null) {
            throw Checks.refusal(key + ".predicate", "is not set, and a query cache needs one");
        }
        return predicate;
    }

    @Override
    public String toString() {
        return "QueryCacheConfig[name=" + name + ", predicate=" + predicate + ", includeValue=" + includeValue
                + ", populate=" + populate + ", indexes=" + indexes + "]";
    }

    /** Collects the settings of a {@link QueryCacheConfig}. They are checked by {@link GridConfig.Builder#build()}. */
    public static final class Builder {

        private boolean includeValue = true;
        private boolean populate = true;
        private List<IndexConfig> indexes = List.of();
        private @Nullable Predicate<?, ?> predicate;

        Builder() {}

        /** Sets {@link QueryCacheConfig#includeValue()}. */
        public Builder includeValue(boolean includeValue) {
            this.includeValue = includeValue;
            return this;
        }

        /** Sets {@link QueryCacheConfig#populate()}. */
        public Builder populate(boolean populate) {
            this.populate = populate;
            return this;
        }

        /** Sets {@link QueryCacheConfig#indexes()}. */
        public Builder indexes(List<IndexConfig> indexes) {
            this.indexes = List.copyOf(indexes);
            return this;
        }

        /** Sets {@link QueryCacheConfig#predicate()}, which is required. */
        public Builder predicate(Predicate<?, ?> predicate) {
            this.predicate = Objects.requireNonNull(predicate, "predicate");
            return this;
        }
    }
}
