package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;

/** What an owner tells of a pending write that the store has refused. */
record Refusal(Bytes key, long version, boolean removal, long ageMillis, String reason) {

    void writeTo(Out out) {
        out.writeBytes(key)
                .writeLong(version)
                .writeBoolean(removal)
                .writeLong(ageMillis)
                .writeString(reason);
    }

    static Refusal read(In in) {
        return new Refusal(in.readBytes(), in.readLong(), in.readBoolean(), in.readLong(), in.readString());
    }
}
