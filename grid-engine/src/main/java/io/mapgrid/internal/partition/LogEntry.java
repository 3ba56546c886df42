package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import org.jspecify.annotations.Nullable;

/** A change with its place in the partition's sequence, and the call that made it, if one did. */
record LogEntry(
        long epoch, long sequence, Change change, @Nullable Outcome outcome) {

    void writeTo(Out out) {
        out.writeLong(epoch).writeLong(sequence).writeBoolean(outcome != null);
        if (outcome != null) {
            outcome.writeTo(out);
        }
        change.writeAsSection(out);
    }

    static LogEntry read(In in, Host host) {
        long epoch = in.readLong();
        long sequence = in.readLong();
        Outcome outcome = in.readBoolean() ? Outcome.read(in) : null;
        return new LogEntry(epoch, sequence, host.readChange(in.readSection()), outcome);
    }
}
