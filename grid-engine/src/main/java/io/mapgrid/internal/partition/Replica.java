package io.mapgrid.internal.partition;

import io.mapgrid.internal.partition.Message.*;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A partition's part as a follower: it applies what the owner sends and acknowledges it. Under its monitor. */
final class Replica {

    private static final long REPEAT_HAND_OVER = 200;
    private static final long ASK_FOR_ROUTE = 1000;

    private final Node node;
    private final Partition partition;
    private boolean ackOwed;
    private long gapReportedAt = -1;

    // Until the heir is heard from, nobody may own the partition.
    private @Nullable HandOver handOver;
    private long handedOverAt;

    // The member that is to own the partition, until this one has heard that it does.
    private @Nullable UUID expected;
    private long askAt;

    Replica(Node node, Partition partition) {
        this.node = node;
        this.partition = partition;
    }

    void reset() {
        ackOwed = false;
        gapReportedAt = -1;
        handOver = null;
        expected = null;
    }

    void expectOwner(UUID heir) {
        if (!heir.equals(partition.route().owner()) && !node.isSelf(heir)) {
            expected = heir;
            askAt = node.clock().now() + ASK_FOR_ROUTE;
            partition.wakeAt(askAt);
        }
    }

    void onMessage(UUID owner, Replication message) {
        handOver = null;
        Copy copy = partition.copy();
        if (message instanceof Replicate replicate) {
            if (copy != null) {
                onChange(copy, replicate);
            }
        } else if (message instanceof Probe probe) {
            onProbe(copy, probe);
        } else if (message instanceof Chunk chunk) {
            onChunk(copy, chunk);
        } else if (message instanceof Drop) {
            partition.replaceCopy(null);
            partition.send(owner, new Ack(partition.id(), message.epoch(), 0, 0, Ack.Standing.DROPPED));
        }
    }

    private void onChange(Copy copy, Replicate replicate) {
        LogEntry entry = replicate.entry();
        if (entry.sequence() > copy.sequence + 1) {
            if (gapReportedAt != copy.sequence) {
                gapReportedAt = copy.sequence;
                askForChanges();
            }
            return;
        }
        if (entry.sequence() == copy.sequence + 1) {
            copy.apply(entry, true);
            copy.forgetUpTo(replicate.stable());
        }
        if (replicate.receipt() == Replicate.TO_OWNER) {
            acknowledge(copy, Ack.Standing.LEVEL);
            return;
        }
        Outcome outcome = entry.outcome();
        if (replicate.receipt() > 0 && outcome != null) {
            CallId call = outcome.call();
            partition.send(
                    call.caller(),
                    new CallAck(call.slot(), call.number(), replicate.epoch(), replicate.receipt(), outcome.result()));
        }
        ackOwed = true;
        partition.wakeAt(0);
    }

    private void onProbe(@Nullable Copy copy, Probe probe) {
        if (copy == null || copy.mark < probe.mark()) {
            send(0, probe.mark(), Ack.Standing.MISSED_CHUNK);
            return;
        }
        copy.forgetUpTo(probe.stable());
        acknowledge(copy, copy.sequence < probe.sequence() ? Ack.Standing.MISSED_CHANGES : Ack.Standing.LEVEL);
    }

    private void onChunk(@Nullable Copy held, Chunk chunk) {
        Copy copy = held;
        if (Follower.isFirstChunk(chunk.mark())) {
            copy = partition.newCopy(chunk.history(), chunk.sequence());
            partition.replaceCopy(copy);
        } else if (copy == null || copy.mark + 1 != chunk.mark() || copy.sequence != chunk.sequence()) {
            send(0, chunk.mark(), Ack.Standing.MISSED_CHUNK);
            return;
        }
        copy.mark = chunk.mark();
        partition.log().filled(partition, copy.content, chunk.sequence(), chunk.changes());
        for (Change change : chunk.changes()) {
            copy.content.apply(change, chunk.sequence());
        }
        for (Outcome outcome : chunk.outcomes()) {
            node.results().record(outcome, copy, true);
        }
        if (chunk.last()) {
            copy.completeIn(Term.ofEpoch(chunk.epoch()));
        }
        acknowledge(copy, Ack.Standing.LEVEL);
    }

    /** Also at the start of a term, since the owner may have sent some before this member had the table. */
    void askForChanges() {
        Copy copy = partition.copy();
        if (copy != null) {
            acknowledge(copy, Ack.Standing.MISSED_CHANGES);
        }
    }

    void handOver(UUID heir, HandOver message) {
        handOver = message;
        handedOverAt = node.clock().now();
        partition.send(heir, message);
        partition.wakeAt(handedOverAt + REPEAT_HAND_OVER);
    }

    void heardFrom(UUID member) {
        if (member.equals(partition.route().owner())) {
            handOver = null;
        }
    }

    void tick(long now) {
        Copy copy = partition.copy();
        if (ackOwed && copy != null) {
            acknowledge(copy, Ack.Standing.LEVEL);
        }
        UUID heir = partition.route().owner();
        if (handOver != null && heir != null) {
            if (now >= handedOverAt + REPEAT_HAND_OVER) {
                handOver(heir, handOver);
            }
            partition.wakeAt(handedOverAt + REPEAT_HAND_OVER);
        }
        askForRoute(now);
    }

    /** An heir announces itself once. A member that missed it shows the heir its old route, and is put right. */
    private void askForRoute(long now) {
        Route route = partition.route();
        if (expected != null && route.owner() != null && !expected.equals(route.owner())) {
            if (now >= askAt) {
                askAt = now + ASK_FOR_ROUTE;
                node.links().add(expected, new Moved(partition.id(), route.epoch(), route.owner()));
            }
            partition.wakeAt(askAt);
        }
    }

    private void acknowledge(Copy copy, Ack.Standing standing) {
        ackOwed = false;
        send(copy.sequence, copy.mark, standing);
    }

    private void send(long sequence, long mark, Ack.Standing standing) {
        Route route = partition.route();
        if (route.owner() != null) {
            partition.send(route.owner(), new Ack(partition.id(), route.epoch(), sequence, mark, standing));
        }
    }
}
