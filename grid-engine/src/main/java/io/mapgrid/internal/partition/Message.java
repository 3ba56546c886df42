package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** What members say to each other. {@link Wire} gives each kind its number. */
sealed interface Message {

    void writeTo(Out out);

    /** Between the copies of one partition, and ignored outside the term of its epoch. */
    sealed interface Replication extends Message {
        int partition();

        long epoch();
    }

    /** About terms and leases; handled on the control thread. */
    sealed interface Control extends Message {}

    /**
     * @param repeated whether an earlier request of this call may have got through
     * @param patience how much longer the command may wait for a key's lock, in milliseconds; -1 for ever
     */
    record Request(
            int partition,
            long epoch,
            int slot,
            long number,
            boolean repeated,
            long patience,
            Command command,
            @Nullable Trace trace)
            implements Message {
        @Override
        public void writeTo(Out out) {
            out.writeInt(partition).writeLong(epoch).writeInt(slot).writeLong(number);
            out.writeBoolean(repeated).writeLong(patience);
            int section = out.beginSection();
            command.writeTo(out);
            out.endSection(section);
            Trace.writeLast(trace, out);
        }

        static Request read(In in, Host host) {
            return new Request(
                    in.readInt(),
                    in.readLong(),
                    in.readInt(),
                    in.readLong(),
                    in.readBoolean(),
                    in.readLong(),
                    host.readCommand(in.readSection()),
                    Trace.readLast(in));
        }
    }

    /** From the owner to the caller. */
    record Reply(int slot, long number, long epoch, Result result) implements Message {
        @Override
        public void writeTo(Out out) {
            result.writeTo(out.writeInt(slot).writeLong(number).writeLong(epoch));
        }

        static Reply read(In in) {
            return new Reply(in.readInt(), in.readLong(), in.readLong(), Result.read(in));
        }
    }

    /** From a backup to the caller, whose call is done when {@code needed} backups have said the same. */
    record CallAck(int slot, long number, long epoch, int needed, Result result) implements Message {
        @Override
        public void writeTo(Out out) {
            result.writeTo(out.writeInt(slot).writeLong(number).writeLong(epoch).writeInt(needed));
        }

        static CallAck read(In in) {
            return new CallAck(in.readInt(), in.readLong(), in.readLong(), in.readInt(), Result.read(in));
        }
    }

    /** The request was not run. Send it again in a moment. */
    record Rejected(int slot, long number, long epoch) implements Message {
        @Override
        public void writeTo(Out out) {
            out.writeInt(slot).writeLong(number).writeLong(epoch);
        }
    }

    /** The call waits for a key's lock, so it is not overdue. */
    record Waiting(int slot, long number) implements Message {
        @Override
        public void writeTo(Out out) {
            out.writeInt(slot).writeLong(number);
        }
    }

    /**
     * @param stable every copy has the changes up to here
     * @param receipt {@link #LAZILY}, {@link #TO_OWNER}, or how many {@link CallAck}s the caller needs
     */
    record Replicate(int partition, long epoch, long stable, int receipt, LogEntry entry) implements Replication {
        static final int LAZILY = 0;
        static final int TO_OWNER = -1;

        @Override
        public void writeTo(Out out) {
            entry.writeTo(
                    out.writeInt(partition).writeLong(epoch).writeLong(stable).writeInt(receipt));
        }

        static Replicate read(In in, Host host) {
            return new Replicate(in.readInt(), in.readLong(), in.readLong(), in.readInt(), LogEntry.read(in, host));
        }
    }

    /** Asks a follower for an {@link Ack}. It says what was sent before it, so the follower knows what was lost. */
    record Probe(int partition, long epoch, long sequence, long stable, long mark) implements Replication {
        @Override
        public void writeTo(Out out) {
            out.writeInt(partition)
                    .writeLong(epoch)
                    .writeLong(sequence)
                    .writeLong(stable)
                    .writeLong(mark);
        }

        static Probe read(In in) {
            return new Probe(in.readInt(), in.readLong(), in.readLong(), in.readLong(), in.readLong());
        }
    }

    /** From a follower to the owner; cumulative. */
    record Ack(int partition, long epoch, long sequence, long mark, Standing standing) implements Replication {
        enum Standing {
            LEVEL,
            MISSED_CHANGES,
            MISSED_CHUNK,
            DROPPED
        }

        private static final Standing[] STANDINGS = Standing.values();

        @Override
        public void writeTo(Out out) {
            out.writeInt(partition)
                    .writeLong(epoch)
                    .writeLong(sequence)
                    .writeLong(mark)
                    .writeEnum(standing);
        }

        static Ack read(In in) {
            return new Ack(in.readInt(), in.readLong(), in.readLong(), in.readLong(), in.readEnum(STANDINGS));
        }
    }

    /** A piece of a partition as it was at {@code sequence}. The last brings the results of recent calls. */
    record Chunk(
            int partition,
            long epoch,
            long mark,
            long sequence,
            History history,
            List<Change> changes,
            boolean last,
            List<Outcome> outcomes)
            implements Replication {
        @Override
        public void writeTo(Out out) {
            history.writeTo(
                    out.writeInt(partition).writeLong(epoch).writeLong(mark).writeLong(sequence));
            out.writeList(changes, Change::writeAsSection).writeBoolean(last).writeList(outcomes, Outcome::writeTo);
        }

        static Chunk read(In in, Host host) {
            return new Chunk(
                    in.readInt(),
                    in.readLong(),
                    in.readLong(),
                    in.readLong(),
                    History.read(in),
                    in.readList(from -> host.readChange(from.readSection())),
                    in.readBoolean(),
                    in.readList(Outcome::read));
        }
    }

    /** Tells a follower that its copy is no longer needed. */
    record Drop(int partition, long epoch) implements Replication {
        @Override
        public void writeTo(Out out) {
            out.writeInt(partition).writeLong(epoch);
        }
    }

    /** Makes the receiver the owner in {@code epoch}. All the backups are level with it. */
    record HandOver(int partition, long epoch, List<UUID> backups) implements Replication {
        @Override
        public void writeTo(Out out) {
            out.writeInt(partition).writeLong(epoch).writeList(backups, Wire::writeUuid);
        }
    }

    /** Who owns a partition, as far as the sender knows. The owner answers one that is out of date. */
    record Moved(int partition, long epoch, UUID owner) implements Replication {
        @Override
        public void writeTo(Out out) {
            out.writeInt(partition).writeLong(epoch).writeUuid(owner);
        }
    }

    /**
     * From the coordinator: freeze and report.
     *
     * @param negotiates false from release 0.1, which reads no {@link Proposal}
     */
    record Survey(long term, String view, boolean negotiates) implements Control {
        @Override
        public void writeTo(Out out) {
            out.writeLong(term).writeString(view).writeBoolean(negotiates);
        }
    }

    /** To the coordinator: start a term above this one. */
    record Resurvey(long above, boolean acceptLoss) implements Control {
        @Override
        public void writeTo(Out out) {
            out.writeLong(above).writeBoolean(acceptLoss);
        }
    }

    /** The answer to a {@link Survey}. The report is read only if the settings agree. */
    record Reported(long term, Settings settings, Bytes report) implements Control {
        @Override
        public void writeTo(Out out) {
            settings.writeTo(out.writeLong(term));
            out.writeBytes(report);
        }
    }

    record Install(PartitionTable table) implements Control {
        @Override
        public void writeTo(Out out) {
            table.writeTo(out);
        }
    }

    /** The receiver cannot be in this cluster. */
    record Refused(long term, String reason) implements Control {
        @Override
        public void writeTo(Out out) {
            out.writeLong(term).writeString(reason);
        }
    }

    /**
     * Asks for a lease of {@code duration} in this term.
     *
     * @param floor the sender waits for no call below this number
     * @param recorded whether the sender would know of this term after a restart
     */
    record Beat(long term, long sentAt, long duration, long floor, boolean recorded) implements Control {
        @Override
        public void writeTo(Out out) {
            out.writeLong(term)
                    .writeLong(sentAt)
                    .writeLong(duration)
                    .writeLong(floor)
                    .writeBoolean(recorded);
        }
    }

    /** Answers a {@link Beat}. */
    record Grant(long term, long sentAt) implements Control {
        @Override
        public void writeTo(Out out) {
            out.writeLong(term).writeLong(sentAt);
        }
    }

    /** The sender has stopped for good, so nobody need wait for its lease. */
    record Bye() implements Control {
        @Override
        public void writeTo(Out out) {}
    }

    /** For the {@link Peers} handler of a topic; to be answered unless {@code id} is 0. */
    record Notice(long id, String topic, Bytes body) implements Message {
        @Override
        public void writeTo(Out out) {
            out.writeLong(id).writeString(topic).writeBytes(body);
        }
    }

    record Answer(long id, Result result) implements Message {
        @Override
        public void writeTo(Out out) {
            result.writeTo(out.writeLong(id));
        }
    }
}
