package io.mapgrid.config;

/** The bounds of one executor on this member: the {@code grid.executors.<name>.*} keys. */
public final class ExecutorConfig {

    private final int poolSize;
    private final int queueCapacity;

    ExecutorConfig(Builder builder, String key) {
        this.poolSize = builder.poolSize;
        this.queueCapacity = builder.queueCapacity;

        Checks.atLeast(key + ".pool-size", poolSize, 1);
        Checks.atLeast(key + ".queue-capacity", queueCapacity, 1);
    }

    /** The most tasks that run at once. 16 by default. */
    public int poolSize() {
        return poolSize;
    }

    /** The most tasks that wait for a thread; further ones are rejected. 10,000 by default. */
    public int queueCapacity() {
        return queueCapacity;
    }

    @Override
    public String toString() {
        return "ExecutorConfig[poolSize=" + poolSize + ", queueCapacity=" + queueCapacity + "]";
    }

    /** Collects the settings of an {@link ExecutorConfig}. They are checked by {@link GridConfig.Builder#build()}. */
    public static final class Builder {

        private int poolSize = 16;
        private int queueCapacity = 10_000;

        Builder() {}

        /** Sets {@link ExecutorConfig#poolSize()}. */
        public Builder poolSize(int poolSize) {
            this.poolSize = poolSize;
            return this;
        }

        /** Sets {@link ExecutorConfig#queueCapacity()}. */
        public Builder queueCapacity(int queueCapacity) {
            this.queueCapacity = queueCapacity;
            return this;
        }
    }
}
