package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Message.*;
import java.util.List;
import java.util.UUID;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Frames messages. What the transport carries is any number of frames, each a kind and a section. A reader skips kinds
 * that it does not know and fields past those that it knows, so a release may add either.
 */
final class Wire {

    private record Kind(Class<? extends Message> type, BiFunction<In, Host, Message> reader) {}

    /** A kind's place here is its number on the wire: add only at the end. */
    private static final List<Kind> KINDS = List.of(
            new Kind(Request.class, Request::read),
            new Kind(Reply.class, (in, host) -> Reply.read(in)),
            new Kind(Replicate.class, Replicate::read),
            new Kind(CallAck.class, (in, host) -> CallAck.read(in)),
            new Kind(Ack.class, (in, host) -> Ack.read(in)),
            new Kind(Probe.class, (in, host) -> Probe.read(in)),
            new Kind(Rejected.class, (in, host) -> new Rejected(in.readInt(), in.readLong(), in.readLong())),
            new Kind(Waiting.class, (in, host) -> new Waiting(in.readInt(), in.readLong())),
            new Kind(Notice.class, (in, host) -> new Notice(in.readLong(), in.readString(), in.readBytes())),
            new Kind(Answer.class, (in, host) -> new Answer(in.readLong(), Result.read(in))),
            new Kind(Chunk.class, Chunk::read),
            new Kind(Drop.class, (in, host) -> new Drop(in.readInt(), in.readLong())),
            new Kind(
                    HandOver.class, (in, host) -> new HandOver(in.readInt(), in.readLong(), in.readList(In::readUuid))),
            new Kind(Moved.class, (in, host) -> new Moved(in.readInt(), in.readLong(), in.readUuid())),
            new Kind(
                    Beat.class,
                    (in, host) -> new Beat(
                            in.readLong(),
                            in.readLong(),
                            in.readLong(),
                            in.readLong(),
                            in.hasMore() && in.readBoolean())),
            new Kind(Grant.class, (in, host) -> new Grant(in.readLong(), in.readLong())),
            new Kind(
                    Survey.class,
                    (in, host) -> new Survey(in.readLong(), in.readString(), in.hasMore() && in.readBoolean())),
            new Kind(Resurvey.class, (in, host) -> new Resurvey(in.readLong(), in.readBoolean())),
            new Kind(Reported.class, (in, host) -> new Reported(in.readLong(), Settings.read(in), in.readBytes())),
            new Kind(Install.class, (in, host) -> new Install(PartitionTable.read(in))),
            new Kind(Refused.class, (in, host) -> new Refused(in.readLong(), in.readString())),
            new Kind(Bye.class, (in, host) -> new Bye()));

    private static final Class<?>[] TYPES = KINDS.stream().map(Kind::type).toArray(Class<?>[]::new);

    private Wire() {}

    static void write(Message message, Out out) {
        int kind = 0;
        while (TYPES[kind] != message.getClass()) {
            kind++;
        }
        int section = out.writeByte(kind).beginSection();
        message.writeTo(out);
        out.endSection(section);
    }

    /** The next frame's message, or null if it is of a kind from a later release. */
    static @Nullable Message read(In in, Host host) {
        int kind = in.readByte();
        In section = in.readSection();
        return kind < KINDS.size() ? KINDS.get(kind).reader().apply(section, host) : null;
    }

    static String nameOf(int kind) {
        return TYPES[kind].getSimpleName();
    }

    static void writeUuid(UUID id, Out out) {
        out.writeUuid(id);
    }
}
