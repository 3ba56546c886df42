package io.mapgrid.internal.events;

import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.partition.Term;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;

/** Receives one map's notices from what each other member's {@link EventSender} sends, and finds the gaps in them. */
public final class EventReceiver {

    /** Those that left are remembered for a while, since one that comes back may go on counting where it was. */
    private static final int MOST_SENDERS = 256;

    private static final class Inlet {
        long stream;
        long received;
    }

    private final Subscriptions subscriptions;
    private final EventCounters counters;
    private final int partitionCount;
    private final Map<UUID, Inlet> inlets = new HashMap<>();
    private long[] epochs = new long[0];

    public EventReceiver(Subscriptions subscriptions, EventCounters counters, int partitionCount) {
        this.subscriptions = subscriptions;
        this.counters = counters;
        this.partitionCount = partitionCount;
    }

    /** @param in an {@link EventSender#NOTICE}, after the map */
    public synchronized void onNotice(UUID sender, In in) {
        long stream = in.readLong();
        Inlet inlet = inlet(sender, stream);
        long number = in.readLong();
        ChangeNotice notice = ChangeNotice.read(in);
        // Another partition's thread may still send the last of a stream that has ended.
        if (inlet.stream == stream) {
            expect(inlet, number - 1, sender);
            inlet.received = number;
        }
        if (isOvertaken(notice)) {
            lost(1, sender);
        } else {
            subscriptions.deliver(notice, false);
        }
    }

    /** @param in an {@link EventSender#COUNT}, after the map */
    public synchronized void onCount(UUID sender, In in) {
        long stream = in.readLong();
        Inlet inlet = inlet(sender, stream);
        // A question that is asked again may be about a stream that has ended.
        if (inlet.stream == stream) {
            expect(inlet, in.readLong(), sender);
        }
    }

    /** A change to a partition that this member owns. */
    public synchronized void onOwnChange(ChangeNotice notice) {
        if (!isOvertaken(notice)) {
            subscriptions.deliver(notice, true);
        } else {
            lost(1, notice.caller());
        }
    }

    public synchronized void termStarted(Term term) {
        if (inlets.size() > MOST_SENDERS) {
            inlets.keySet().removeIf(sender -> !term.contains(sender));
        }
    }

    private Inlet inlet(UUID sender, long stream) {
        Inlet inlet = inlets.computeIfAbsent(sender, unused -> new Inlet());
        if (stream > inlet.stream) {
            inlet.stream = stream;
            inlet.received = 0;
        }
        return inlet;
    }

    private void expect(Inlet inlet, long sent, UUID sender) {
        if (sent > inlet.received) {
            lost(sent - inlet.received, sender);
            inlet.received = sent;
        }
    }

    private void lost(long notices, UUID sender) {
        counters.lost(notices, sender);
        subscriptions.mayHaveMissed();
    }

    /** An owner that was replaced without handing over may still be heard, after its successor. That is too late. */
    private boolean isOvertaken(ChangeNotice notice) {
        if (notice.partition() == ChangeNotice.WHOLE_MAP) {
            return false;
        }
        if (epochs.length == 0) {
            epochs = new long[partitionCount];
        }
        if (notice.epoch() < epochs[notice.partition()]) {
            return true;
        }
        epochs[notice.partition()] = notice.epoch();
        return false;
    }
}
