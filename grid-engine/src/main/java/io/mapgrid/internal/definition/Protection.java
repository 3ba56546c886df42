package io.mapgrid.internal.definition;

import io.mapgrid.MergePolicy;
import io.mapgrid.config.MergePolicies;
import io.mapgrid.config.ProtectOn;
import io.mapgrid.config.SplitBrainConfig;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A map's {@code split-brain.*} settings as members exchange them.
 *
 * @param mergePolicy the name of a built-in policy, or the class of the user's
 */
public record Protection(int minimumClusterSize, ProtectOn protectOn, int lockMinimumClusterSize, String mergePolicy) {

    private static final List<MergePolicy<Object, Object>> BUILT_IN = List.of(
            MergePolicies.putIfAbsent(),
            MergePolicies.latestUpdate(),
            MergePolicies.higherHits(),
            MergePolicies.passThrough(),
            MergePolicies.discard());

    static Protection of(SplitBrainConfig config) {
        return new Protection(
                config.minimumClusterSize(),
                config.protectOn(),
                config.lockMinimumClusterSize(),
                nameOf(config.mergePolicy()));
    }

    public static String nameOf(MergePolicy<?, ?> policy) {
        return isBuiltIn(policy) ? policy.toString() : UserClasses.nameOf(policy.getClass());
    }

    public static boolean isBuiltIn(MergePolicy<?, ?> policy) {
        return BUILT_IN.contains(policy);
    }

    /** How many members a read needs in reach. */
    public int readQuorum() {
        return protectOn == ProtectOn.WRITE ? 0 : minimumClusterSize;
    }

    public int writeQuorum() {
        return protectOn == ProtectOn.READ ? 0 : minimumClusterSize;
    }

    /** Null if the policy is the user's own. */
    public @Nullable MergePolicy<Object, Object> builtInMergePolicy() {
        return BUILT_IN.stream()
                .filter(policy -> policy.toString().equals(mergePolicy))
                .findAny()
                .orElse(null);
    }

    void writeTo(Out out) {
        out.writeInt(minimumClusterSize)
                .writeEnum(protectOn)
                .writeInt(lockMinimumClusterSize)
                .writeString(mergePolicy);
    }

    static Protection read(In in) {
        return new Protection(in.readInt(), in.readEnum(ProtectOn.values()), in.readInt(), in.readString());
    }
}
