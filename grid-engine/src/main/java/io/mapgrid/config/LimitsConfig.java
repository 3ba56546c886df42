package io.mapgrid.config;

import java.time.Duration;
import java.util.Objects;

/** The bounds past which a member refuses input: the {@code grid.limits.*} keys. */
public final class LimitsConfig {

    private static final String KEY = "grid.limits.";
    private static final int GIBIBYTE = 1 << 30;

    private final int keySize;
    private final int valueSize;
    private final int nesting;
    private final int queryResultSize;
    private final int pendingWrites;
    private final Duration callTimeout;
    private final int callsInFlight;
    private final int listenerQueueSize;
    private final int heapPercentage;

    LimitsConfig(Builder builder) {
        this.keySize = builder.keySize;
        this.valueSize = builder.valueSize;
        this.nesting = builder.nesting;
        this.queryResultSize = builder.queryResultSize;
        this.pendingWrites = builder.pendingWrites;
        this.callTimeout = builder.callTimeout;
        this.callsInFlight = builder.callsInFlight;
        this.listenerQueueSize = builder.listenerQueueSize;
        this.heapPercentage = builder.heapPercentage;
        Checks.between(KEY + "key-size", keySize, 1, GIBIBYTE);
        Checks.between(KEY + "value-size", valueSize, 1, GIBIBYTE);
        Checks.atLeast(KEY + "nesting", nesting, 1);
        Checks.atLeast(KEY + "query-result-size", queryResultSize, 1);
        Checks.atLeast(KEY + "pending-writes", pendingWrites, 1);
        Checks.positive(KEY + "call-timeout", callTimeout);
        Checks.atLeast(KEY + "calls-in-flight", callsInFlight, 1);
        Checks.atLeast(KEY + "listener-queue-size", listenerQueueSize, 1);
        Checks.between(KEY + "heap-percentage", heapPercentage, 1, 100);
    }

    /** The most bytes in an encoded key. 64 KiB by default. */
    public int keySize() {
        return keySize;
    }

    /** The most bytes in an encoded value. 32 MiB by default. */
    public int valueSize() {
        return valueSize;
    }

    /** How many levels deep a value or a predicate may be. 200 by default. */
    public int nesting() {
        return nesting;
    }

    /** The most entries in the result of one query. 1,000,000 by default. */
    public int queryResultSize() {
        return queryResultSize;
    }

    /** The most write-behind changes that wait on one member. 100,000 by default. */
    public int pendingWrites() {
        return pendingWrites;
    }

    /** How long one call may take. 60 seconds by default. */
    public Duration callTimeout() {
        return callTimeout;
    }

    /**
     * The most asynchronous calls, and keys of bulk calls, that one member has under way. A large one counts as several.
     * 16,384 by default.
     */
    public int callsInFlight() {
        return callsInFlight;
    }

    /** The most events that wait for one listener; further ones are dropped. 100,000 by default. */
    public int listenerQueueSize() {
        return listenerQueueSize;
    }

    /**
     * How much of the heap may be live before maps refuse to grow. Caches give up entries a little earlier. 85 by default;
     * 100 is no limit.
     */
    public int heapPercentage() {
        return heapPercentage;
    }

    @Override
    public String toString() {
        return "LimitsConfig[keySize=" + keySize + ", valueSize=" + valueSize + ", nesting=" + nesting
                + ", queryResultSize=" + queryResultSize + ", pendingWrites=" + pendingWrites + ", callTimeout="
                + callTimeout + ", callsInFlight=" + callsInFlight + ", listenerQueueSize=" + listenerQueueSize
                + ", heapPercentage=" + heapPercentage + "]";
    }

    /** Collects the settings of a {@link LimitsConfig}. They are checked by {@link GridConfig.Builder#build()}. */
    public static final class Builder {

        private int keySize = 64 * 1024;
        private int valueSize = 32 * 1024 * 1024;
        private int nesting = 200;
        private int queryResultSize = 1_000_000;
        private int pendingWrites = 100_000;
        private Duration callTimeout = Duration.ofSeconds(60);
        private int callsInFlight = 16_384;
        private int listenerQueueSize = 100_000;
        private int heapPercentage = 85;

        Builder() {}

        /** Sets {@link LimitsConfig#keySize()}. */
        public Builder keySize(int keySize) {
            this.keySize = keySize;
            return this;
        }

        /** Sets {@link LimitsConfig#valueSize()}. */
        public Builder valueSize(int valueSize) {
            this.valueSize = valueSize;
            return this;
        }

        /** Sets {@link LimitsConfig#nesting()}. */
        public Builder nesting(int nesting) {
            this.nesting = nesting;
            return this;
        }

        /** Sets {@link LimitsConfig#queryResultSize()}. */
        public Builder queryResultSize(int queryResultSize) {
            this.queryResultSize = queryResultSize;
            return this;
        }

        /** Sets {@link LimitsConfig#pendingWrites()}. */
        public Builder pendingWrites(int pendingWrites) {
            this.pendingWrites = pendingWrites;
            return this;
        }

        /** Sets {@link LimitsConfig#callTimeout()}. */
        public Builder callTimeout(Duration callTimeout) {
            this.callTimeout = Objects.requireNonNull(callTimeout, "callTimeout");
            return this;
        }

        /** Sets {@link LimitsConfig#callsInFlight()}. */
        public Builder callsInFlight(int callsInFlight) {
            this.callsInFlight = callsInFlight;
            return this;
        }

        /** Sets {@link LimitsConfig#listenerQueueSize()}. */
        public Builder listenerQueueSize(int listenerQueueSize) {
            this.listenerQueueSize = listenerQueueSize;
            return this;
        }

        /** Sets {@link LimitsConfig#heapPercentage()}. */
        public Builder heapPercentage(int heapPercentage) {
            this.heapPercentage = heapPercentage;
            return this;
        }
    }
}
