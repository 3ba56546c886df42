package io.mapgrid.config;

import io.mapgrid.MergePolicy;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What a map does during a network split and after it: a map's {@code split-brain.*} keys. */
public final class SplitBrainConfig {

    private final int minimumClusterSize;
    private final ProtectOn protectOn;
    private final int lockMinimumClusterSize;
    private final MergePolicy<?, ?> mergePolicy;

    SplitBrainConfig(Builder builder, String key) {
        this.minimumClusterSize = builder.minimumClusterSize;
        this.protectOn = builder.protectOn;
        this.lockMinimumClusterSize = Objects.requireNonNullElse(builder.lockMinimumClusterSize, minimumClusterSize);
        this.mergePolicy = builder.mergePolicy;
        Checks.atLeast(key + ".minimum-cluster-size", minimumClusterSize, 0);
        Checks.atLeast(key + ".lock-minimum-cluster-size", lockMinimumClusterSize, 0);
    }

    /**
     * How many members must be in reach for the map to serve. With 0, it serves on every side of a split. Above 1, a
     * map that protects writes also needs a majority of the last stable cluster.
     */
    public int minimumClusterSize() {
        return minimumClusterSize;
    }

    /** Which calls are refused below {@link #minimumClusterSize()}. All of them by default. */
    public ProtectOn protectOn() {
        return protectOn;
    }

    /** How many members must be in reach for the map's locks. {@link #minimumClusterSize()} by default. */
    public int lockMinimumClusterSize() {
        return lockMinimumClusterSize;
    }

    /** Settles each entry when a split heals. {@link MergePolicies#putIfAbsent()} by default. */
    public MergePolicy<?, ?> mergePolicy() {
        return mergePolicy;
    }

    @Override
    public String toString() {
        return "SplitBrainConfig[minimumClusterSize=" + minimumClusterSize + ", protectOn=" + protectOn
                + ", lockMinimumClusterSize=" + lockMinimumClusterSize + ", mergePolicy=" + mergePolicy + "]";
    }

    /** Collects the settings of a {@link SplitBrainConfig}. They are checked by {@link GridConfig.Builder#build()}. */
    public static final class Builder {

        private int minimumClusterSize;
        private ProtectOn protectOn = ProtectOn.READ_WRITE;
        private MergePolicy<?, ?> mergePolicy = MergePolicies.putIfAbsent();
        private @Nullable Integer lockMinimumClusterSize;

        Builder() {}

        /** Sets {@link SplitBrainConfig#minimumClusterSize()}. */
        public Builder minimumClusterSize(int minimumClusterSize) {
            this.minimumClusterSize = minimumClusterSize;
            return this;
        }

        /** Sets {@link SplitBrainConfig#protectOn()}. */
        public Builder protectOn(ProtectOn protectOn) {
            this.protectOn = Objects.requireNonNull(protectOn, "protectOn");
            return this;
        }

        /** Sets {@link SplitBrainConfig#mergePolicy()}. */
        public <K, V> Builder mergePolicy(MergePolicy<K, V> mergePolicy) {
            this.mergePolicy = Objects.requireNonNull(mergePolicy, "mergePolicy");
            return this;
        }

        /** Sets {@link SplitBrainConfig#lockMinimumClusterSize()}. */
        public Builder lockMinimumClusterSize(int lockMinimumClusterSize) {
            this.lockMinimumClusterSize = lockMinimumClusterSize;
            return this;
        }
    }
}
