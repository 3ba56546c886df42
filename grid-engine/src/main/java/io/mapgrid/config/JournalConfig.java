package io.mapgrid.config;

import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The log of a map's latest changes: its {@code journal.*} keys. */
public final class JournalConfig {

    private static final int MOST_EVENTS = 1_000_000_000;

    private final int capacity;
    private final Duration timeToLive;

    JournalConfig(Builder builder, String key) {
        this.capacity = builder.capacity;
        this.timeToLive = builder.timeToLive;
        Checks.between(key + ".capacity", capacity, 1, MOST_EVENTS);
        Checks.zeroOrPositive(key + ".time-to-live", timeToLive);
    }

    /** The most events that are kept. Each partition keeps an equal share, rounded up. 10,000 by default. */
    public int capacity() {
        return capacity;
    }

    /** How long an event is kept. Zero is until newer events take its place. */
    public Duration timeToLive() {
        return timeToLive;
    }

    @Override
    public String toString() {
        return "JournalConfig[capacity=" + capacity + ", timeToLive=" + timeToLive + "]";
    }

    /** Collects the settings of a {@link JournalConfig}. They are checked by {@link GridConfig.Builder#build()}. */
    public static final class Builder {

        private int capacity = 10_000;
        private Duration timeToLive = Duration.ZERO;
        private boolean enabled;

        Builder() {}

        /** With false the map has no journal, even if the default map has one. */
        public Builder enabled(boolean enabled) {
            this.enabled = enabled;
            return this;
        }

        /** Sets {@link JournalConfig#capacity()}. */
        public Builder capacity(int capacity) {
            this.capacity = capacity;
            return this;
        }

        /** Sets {@link JournalConfig#timeToLive()}. */
        public Builder timeToLive(Duration timeToLive) {
            this.timeToLive = Objects.requireNonNull(timeToLive, "timeToLive");
            return this;
        }

        @Nullable
        JournalConfig build(String key) {
            return enabled ? new JournalConfig(this, key) : null;
        }
    }
}
