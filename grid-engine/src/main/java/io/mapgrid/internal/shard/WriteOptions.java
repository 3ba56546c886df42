package io.mapgrid.internal.shard;

/** A set of {@link WriteOption}s, as it goes on the wire. */
public record WriteOptions(int bits) {

    public static final WriteOptions NONE = of();

    /** Those of {@code Map.put}, which returns the old value. */
    public static final WriteOptions PUT = of(WriteOption.LOAD_OLD, WriteOption.RETURN_OLD);

    public static WriteOptions of(WriteOption... options) {
        int bits = 0;
        for (WriteOption option : options) {
            bits |= 1 << option.ordinal();
        }
        return new WriteOptions(bits);
    }

    public WriteOptions and(WriteOption option) {
        return new WriteOptions(bits | 1 << option.ordinal());
    }

    public WriteOptions without(WriteOption option) {
        return new WriteOptions(bits & ~(1 << option.ordinal()));
    }

    public boolean has(WriteOption option) {
        return (bits & 1 << option.ordinal()) != 0;
    }
}
