package io.mapgrid.config;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What a member keeps on disk: the {@code grid.persistence.*} keys. */
public final class PersistenceConfig {
    private final @Nullable Path directory;
    private final Duration syncInterval;

    PersistenceConfig(Builder builder) {
        this.directory = builder.directory;
        this.syncInterval = builder.syncInterval;
        Checks.notBlank("grid.persistence.directory", directory == null ? null : directory.toString());
        if (syncInterval.isNegative()) {
            throw Checks.refusal(
                    "grid.persistence.sync-interval",
                    "must not be negative, but is " + syncInterval + "; with 0, each write waits for the disk");
        }
        Checks.zeroOrPositive("grid.persistence.sync-interval", syncInterval);
    }

    /**
     * Where this member keeps pending store writes and the entries of {@linkplain MapConfig#persistent() persistent} maps. No
     * two members may share one. Null by default, and then nothing is written.
     */
    public @Nullable Path directory() {
        return directory;
    }

    /**
     * How often written data is forced to the disk, and so how much a power cut can take. With zero, a write returns only
     * after that. One second by default. The death of a process takes nothing, whatever the interval.
     */
    public Duration syncInterval() {
        return syncInterval;
    }

    @Override
    public String toString() {
        return "PersistenceConfig[directory=" + directory + ", syncInterval=" + syncInterval + "]";
    }

    /** Collects the settings of a {@link PersistenceConfig}. They are checked by {@link GridConfig.Builder#build()}. */
    public static final class Builder {
        private @Nullable Path directory;
        private Duration syncInterval = Duration.ofSeconds(1);

        Builder() {}

        /** Sets {@link PersistenceConfig#directory()}. */
        public Builder directory(@Nullable Path directory) {
            this.directory = directory;
            return this;
        }

        /** Sets {@link PersistenceConfig#syncInterval()}. */
        public Builder syncInterval(Duration syncInterval) {
            this.syncInterval = Objects.requireNonNull(syncInterval, "syncInterval");
            return this;
        }
    }
}
