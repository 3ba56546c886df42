package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.UUID;

/**
 * Names one call for as long as it may be retried.
 *
 * @param slot reused once the call has ended, so that a result is kept only until the next call in its slot
 * @param number rises with each call of the caller
 */
public record CallId(UUID caller, int slot, long number) {

    static final int MAX_SLOTS = 1 << 22;

    public CallId {
        if (slot < 0 || slot >= MAX_SLOTS) {
            throw new In.MalformedException("No call has slot " + slot);
        }
    }

    public void writeTo(Out out) {
        out.writeUuid(caller).writeInt(slot).writeLong(number);
    }

    public static CallId read(In in) {
        return new CallId(in.readUuid(), in.readInt(), in.readLong());
    }
}
