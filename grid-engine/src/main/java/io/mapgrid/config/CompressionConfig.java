package io.mapgrid.config;

import org.jspecify.annotations.Nullable;

/**
 * The compression of a map's large values: its {@code compression.*} properties. Compression saves memory, network traffic
 * and disk space, costs processor time, and changes the result of no call.
 */
public final class CompressionConfig {

    private static final int GIBIBYTE = 1 << 30;

    private final int minSize;

    CompressionConfig(Builder builder, String key) {
        this.minSize = builder.minSize;
        Checks.between(key + ".min-size", minSize, 1, GIBIBYTE);
    }

    /** The size in bytes from which an encoded value is compressed. 2,048 by default. */
    public int minSize() {
        return minSize;
    }

    @Override
    public String toString() {
        return "CompressionConfig[minSize=" + minSize + "]";
    }

    /** Collects the settings of a {@link CompressionConfig}. They are checked by {@link GridConfig.Builder#build()}. */
    public static final class Builder {

        private int minSize = 2048;
        private boolean enabled;

        Builder() {}

        /** With false the map's values are not compressed, even if those of the default map are. */
        public Builder enabled(boolean enabled) {
            this.enabled = enabled;
            return this;
        }

        /** Sets {@link CompressionConfig#minSize()}. */
        public Builder minSize(int minSize) {
            this.minSize = minSize;
            return this;
        }

        @Nullable
        CompressionConfig build(String key) {
            return enabled ? new CompressionConfig(this, key) : null;
        }
    }
}
