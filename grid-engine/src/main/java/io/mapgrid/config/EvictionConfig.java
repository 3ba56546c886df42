package io.mapgrid.config;

import io.mapgrid.MapEvictionPolicyComparator;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** How large a map may grow, and which entries leave when it is full: a map's {@code eviction.*} keys. */
public final class EvictionConfig {

    private final EvictionPolicy policy;
    private final @Nullable MapEvictionPolicyComparator<?, ?> comparator;
    private final MaxSizePolicy maxSizePolicy;
    private final int size;
    private final int sampleCount;
    private final int batchSize;
    private final int percentage;

    EvictionConfig(Builder builder, String key, InMemoryFormat format) {
        this.policy = builder.policy;
        this.comparator = builder.comparator;
        this.maxSizePolicy = builder.maxSizePolicy;
        this.size = builder.size;
        this.sampleCount = builder.sampleCount;
        this.batchSize = builder.batchSize;
        this.percentage = builder.percentage;
        check(key, format);
    }

    /** Which entry leaves first. */
    public EvictionPolicy policy() {
        return policy;
    }

    /** An order of the application's own, used in place of {@link #policy()}. The least entry leaves first. */
    public @Nullable MapEvictionPolicyComparator<?, ?> comparator() {
        return comparator;
    }

    /** What {@link #size()} measures. By default the entries that one member owns, and not those of the cluster. */
    public MaxSizePolicy maxSizePolicy() {
        return maxSizePolicy;
    }

    /**
     * The limit in entries, MiB or percent, as {@link #maxSizePolicy()} says. 0 is no limit. A near cache has a limit
     * of its own, {@link NearCacheConfig#maxSize()}.
     */
    public int size() {
        return size;
    }

    /** How many entries are compared to choose one that leaves. 15 by default. */
    public int sampleCount() {
        return sampleCount;
    }

    /** How many entries leave at once. 1 by default. */
    public int batchSize() {
        return batchSize;
    }

    /** The percentage of the entries that leave at once, or 0 to go by {@link #batchSize()}. */
    public int percentage() {
        return percentage;
    }

    private void check(String key, InMemoryFormat format) {
        Checks.between(key + ".size", size, 0, maxSizePolicy.isPercentage() ? 100 : Integer.MAX_VALUE);
        Checks.atLeast(key + ".sample-count", sampleCount, 1);
        Checks.atLeast(key + ".batch-size", batchSize, 1);
        Checks.between(key + ".percentage", percentage, 0, 100);
        if (size == 0) {
            return;
        }
        if (policy == EvictionPolicy.NONE && comparator == null) {
            throw Checks.refusal(
                    key + ".size",
                    "is " + size + ", but nothing says which entries leave; set " + key
                            + ".policy to lru, lfu or random, or the size to 0");
        }
        boolean isNative = format == InMemoryFormat.NATIVE;
        if (isNative ? maxSizePolicy.measuresHeap() : maxSizePolicy.measuresNativeMemory()) {
            String given = Checks.spelled(maxSizePolicy);
            String fitting = isNative ? given.replace("heap", "native-memory") : given.replace("native-memory", "heap");
            throw Checks.refusal(
                    key + ".max-size-policy",
                    "is " + given + ", which does not measure a map whose in-memory-format is " + Checks.spelled(format)
                            + "; use " + fitting);
        }
    }

    @Override
    public String toString() {
        return "EvictionConfig[policy=" + policy + ", comparator=" + comparator + ", maxSizePolicy=" + maxSizePolicy
                + ", size=" + size + ", sampleCount=" + sampleCount + ", batchSize=" + batchSize + ", percentage="
                + percentage + "]";
    }

    /** Collects the settings of an {@link EvictionConfig}. They are checked by {@link GridConfig.Builder#build()}. */
    public static final class Builder {

        private EvictionPolicy policy = EvictionPolicy.NONE;
        private @Nullable MapEvictionPolicyComparator<?, ?> comparator;
        private MaxSizePolicy maxSizePolicy = MaxSizePolicy.PER_NODE;
        private int size;
        private int sampleCount = 15;
        private int batchSize = 1;
        private int percentage;

        Builder() {}

        /** Sets {@link EvictionConfig#policy()}. */
        public Builder policy(EvictionPolicy policy) {
            this.policy = Objects.requireNonNull(policy, "policy");
            return this;
        }

        /** Sets {@link EvictionConfig#comparator()}. */
        public <K, V> Builder comparator(@Nullable MapEvictionPolicyComparator<K, V> comparator) {
            this.comparator = comparator;
            return this;
        }

        /** Sets {@link EvictionConfig#maxSizePolicy()}. */
        public Builder maxSizePolicy(MaxSizePolicy maxSizePolicy) {
            this.maxSizePolicy = Objects.requireNonNull(maxSizePolicy, "maxSizePolicy");
            return this;
        }

        /** Sets {@link EvictionConfig#size()}. */
        public Builder size(int size) {
            this.size = size;
            return this;
        }

        /** Sets {@link EvictionConfig#sampleCount()}. */
        public Builder sampleCount(int sampleCount) {
            this.sampleCount = sampleCount;
            return this;
        }

        /** Sets {@link EvictionConfig#batchSize()}. */
        public Builder batchSize(int batchSize) {
            this.batchSize = batchSize;
            return this;
        }

        /** Sets {@link EvictionConfig#percentage()}. */
        public Builder percentage(int percentage) {
            this.percentage = percentage;
            return this;
        }
    }
}
