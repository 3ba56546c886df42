package io.mapgrid.config;

import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A member's own copies of entries that others hold: a map's {@code near-cache.*} keys. */
public final class NearCacheConfig {

    private final int maxSize;
    private final Duration timeToLive;
    private final Duration maxIdle;
    private final EvictionPolicy policy;
    private final boolean invalidateOnChange;
    private final InMemoryFormat inMemoryFormat;

    NearCacheConfig(Builder builder, String key) {
        this.maxSize = builder.maxSize;
        this.timeToLive = builder.timeToLive;
        this.maxIdle = builder.maxIdle;
        this.policy = builder.policy;
        this.invalidateOnChange = builder.invalidateOnChange;
        this.inMemoryFormat = builder.inMemoryFormat;
        Checks.atLeast(key + ".max-size", maxSize, 1);
        Checks.zeroOrPositive(key + ".time-to-live", timeToLive);
        Checks.zeroOrPositive(key + ".max-idle", maxIdle);
        if (inMemoryFormat == InMemoryFormat.NATIVE) {
            throw Checks.refusal(key + ".in-memory-format", "must be binary or object: a near cache lives on the heap");
        }
    }

    /** The most entries in the near cache. 10,000 by default. The limit of the map is {@link EvictionConfig#size()}. */
    public int maxSize() {
        return maxSize;
    }

    /** How long a copy is kept. Zero is for ever. */
    public Duration timeToLive() {
        return timeToLive;
    }

    /** How long a copy is kept without being read. Zero is for ever. */
    public Duration maxIdle() {
        return maxIdle;
    }

    /** Which copy leaves when the near cache is full. With {@link EvictionPolicy#NONE} it then takes no more. */
    public EvictionPolicy policy() {
        return policy;
    }

    /** Whether a change made through another member removes the copy. True by default. */
    public boolean invalidateOnChange() {
        return invalidateOnChange;
    }

    /** Whether copies are held encoded, or as objects that all readers share. */
    public InMemoryFormat inMemoryFormat() {
        return inMemoryFormat;
    }

    @Override
    public String toString() {
        return "NearCacheConfig[maxSize=" + maxSize + ", timeToLive=" + timeToLive + ", maxIdle=" + maxIdle
                + ", policy=" + policy + ", invalidateOnChange=" + invalidateOnChange + ", inMemoryFormat="
                + inMemoryFormat + "]";
    }

    /** Collects the settings of a {@link NearCacheConfig}. They are checked by {@link GridConfig.Builder#build()}. */
    public static final class Builder {

        private int maxSize = 10_000;
        private Duration timeToLive = Duration.ZERO;
        private Duration maxIdle = Duration.ZERO;
        private EvictionPolicy policy = EvictionPolicy.LRU;
        private boolean invalidateOnChange = true;
        private InMemoryFormat inMemoryFormat = InMemoryFormat.BINARY;
        private boolean enabled;

        Builder() {}

        /** With false the map has no near cache, even if the default map has one. */
        public Builder enabled(boolean enabled) {
            this.enabled = enabled;
            return this;
        }

        /** Sets {@link NearCacheConfig#maxSize()}. */
        public Builder maxSize(int maxSize) {
            this.maxSize = maxSize;
            return this;
        }

        /** Sets {@link NearCacheConfig#timeToLive()}. */
        public Builder timeToLive(Duration timeToLive) {
            this.timeToLive = Objects.requireNonNull(timeToLive, "timeToLive");
            return this;
        }

        /** Sets {@link NearCacheConfig#maxIdle()}. */
        public Builder maxIdle(Duration maxIdle) {
            this.maxIdle = Objects.requireNonNull(maxIdle, "maxIdle");
            return this;
        }

        /** Sets {@link NearCacheConfig#policy()}. */
        public Builder policy(EvictionPolicy policy) {
            this.policy = Objects.requireNonNull(policy, "policy");
            return this;
        }

        /** Sets {@link NearCacheConfig#invalidateOnChange()}. */
        public Builder invalidateOnChange(boolean invalidateOnChange) {
            this.invalidateOnChange = invalidateOnChange;
            return this;
        }

        /** Sets {@link NearCacheConfig#inMemoryFormat()}. */
        public Builder inMemoryFormat(InMemoryFormat inMemoryFormat) {
            this.inMemoryFormat = Objects.requireNonNull(inMemoryFormat, "inMemoryFormat");
            return this;
        }

        @Nullable
        NearCacheConfig build(String key) {
            return enabled ? new NearCacheConfig(this, key) : null;
        }
    }
}
