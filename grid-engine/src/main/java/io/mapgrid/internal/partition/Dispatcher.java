package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.partition.Message.Ack;
import io.mapgrid.internal.partition.Message.Answer;
import io.mapgrid.internal.partition.Message.CallAck;
import io.mapgrid.internal.partition.Message.Control;
import io.mapgrid.internal.partition.Message.Notice;
import io.mapgrid.internal.partition.Message.Rejected;
import io.mapgrid.internal.partition.Message.Replicate;
import io.mapgrid.internal.partition.Message.Replication;
import io.mapgrid.internal.partition.Message.Reply;
import io.mapgrid.internal.partition.Message.Request;
import io.mapgrid.internal.partition.Message.Waiting;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes each message that arrives to the part that handles it, on the thread that read it, and then sends what follows. */
final class Dispatcher {

    private static final Logger log = LoggerFactory.getLogger(Dispatcher.class);

    private final Node node;

    Dispatcher(Node node) {
        this.node = node;
    }

    void receive(UUID sender, Bytes frames) {
        try {
            boolean onlyAnswers = dispatchAll(sender, frames);
            Chores.run(node);
            if (!(onlyAnswers && node.batching().holdsOn(node.calls().inFlight()))) {
                node.batching().arrived();
                node.links().flush();
            }
        } catch (Error e) {
            node.recovery().notice(e);
        }
    }

    /** Says whether all were answers to this member's calls. */
    private boolean dispatchAll(UUID sender, Bytes frames) {
        boolean onlyAnswers = true;
        try {
            for (In in = new In(frames); in.hasMore(); ) {
                Message message = Wire.read(in, node.host());
                if (message != null) {
                    onlyAnswers &= isAnswer(message);
                    dispatch(sender, message);
                }
            }
        } catch (RuntimeException e) {
            log.error("Dropped the rest of a message from member {}", sender, e);
        }
        return onlyAnswers;
    }

    /** A change answers a call too, when the caller is the backup that would acknowledge it. */
    private boolean isAnswer(Message message) {
        if (message instanceof Replicate replicate) {
            Outcome outcome = replicate.entry().outcome();
            return replicate.receipt() > 0
                    && outcome != null
                    && node.isSelf(outcome.call().caller());
        }
        return message instanceof Reply || message instanceof CallAck || message instanceof Ack;
    }

    void dispatch(UUID sender, Message message) {
        if (message instanceof Request request) {
            Partition partition = node.find(request.partition());
            if (partition != null) {
                partition.onRequest(sender, request);
            } else {
                node.links().add(sender, new Rejected(request.slot(), request.number(), request.epoch()));
            }
        } else if (message instanceof Reply reply) {
            node.calls().onReply(sender, reply);
        } else if (message instanceof CallAck ack) {
            node.calls().onCallAck(sender, ack);
        } else if (message instanceof Replication replication) {
            Partition partition = node.find(replication.partition());
            if (partition != null) {
                partition.onReplication(sender, replication);
            }
        } else if (message instanceof Rejected rejected) {
            node.calls().onRejected(rejected);
        } else if (message instanceof Waiting waiting) {
            node.calls().onWaiting(waiting);
        } else if (message instanceof Notice notice) {
            node.peers().onNotice(sender, notice);
        } else if (message instanceof Answer answer) {
            node.peers().onAnswer(answer);
        } else {
            node.onControlThread(() -> node.membership().onMessage(sender, (Control) message));
        }
    }
}
