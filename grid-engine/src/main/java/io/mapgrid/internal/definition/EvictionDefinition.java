package io.mapgrid.internal.definition;

import io.mapgrid.config.EvictionConfig;
import io.mapgrid.config.EvictionPolicy;
import io.mapgrid.config.MaxSizePolicy;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;

/**
 * A map's {@code eviction.*} settings as members exchange them.
 *
 * @param comparator the class of the user's comparator, or empty
 */
public record EvictionDefinition(
        EvictionPolicy policy,
        String comparator,
        MaxSizePolicy maxSizePolicy,
        int size,
        int sampleCount,
        int batchSize,
        int percentage) {

    public static EvictionDefinition of(EvictionConfig config) {
        Object comparator = config.comparator();
        return new EvictionDefinition(
                config.policy(),
                comparator == null ? "" : UserClasses.nameOf(comparator.getClass()),
                config.maxSizePolicy(),
                config.size(),
                config.sampleCount(),
                config.batchSize(),
                config.percentage());
    }

    void writeTo(Out out) {
        out.writeEnum(policy).writeString(comparator).writeEnum(maxSizePolicy).writeInt(size);
        out.writeInt(sampleCount).writeInt(batchSize).writeInt(percentage);
    }

    static EvictionDefinition read(In in) {
        return new EvictionDefinition(
                in.readEnum(EvictionPolicy.values()),
                in.readString(),
                in.readEnum(MaxSizePolicy.values()),
                in.readInt(),
                in.readInt(),
                in.readInt(),
                in.readInt());
    }
}
