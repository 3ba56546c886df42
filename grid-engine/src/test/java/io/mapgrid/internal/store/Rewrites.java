package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.member.GridMember;
import io.mapgrid.internal.partition.Call;
import io.mapgrid.internal.partition.Calls;
import io.mapgrid.internal.shard.ShardedMap;

/** Lets a test send the command by which members repair a row. */
public final class Rewrites {

    private Rewrites() {}

    public static void request(GridMember member, String name, Object key) {
        ShardedMap map = member.maps().get(name);
        Bytes encoded = member.node().codec().encodeKey(key);
        Call call = member.node()
                .calls()
                .start(
                        map.partitionOf(encoded),
                        new StoreCommand.Rewrite(map.id(), encoded),
                        0,
                        Calls.Admission.ALWAYS);
        member.node().flush();
        call.join();
    }
}
