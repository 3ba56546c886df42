package io.mapgrid.internal.events;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Peers;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The other members that listen to one map, and what this member has sent to each. */
public final class EventSender {

    /** A numbered notice: the map, the stream, the number, the change. */
    public static final String NOTICE = "events/notice";

    /** A question that follows the notices and says how many there were: the map, the stream, the number. */
    public static final String COUNT = "events/count";

    /** A member with more than this on its way to it is frozen or far behind, and is sent no events. */
    private static final long MOST_BACKLOG = 64L << 20;

    /** What one member wants, and the stream of notices to it. */
    private final class Outlet {

        final UUID member;
        final long stream = streams.incrementAndGet();
        volatile Interests[] slices = new Interests[Interests.SLICES];
        volatile Interest inAnyKey = Interest.NONE;
        volatile long sent;
        volatile long counted;
        volatile boolean counting;

        Outlet(UUID member) {
            this.member = member;
            Arrays.fill(slices, Interests.NONE);
        }

        void update(int slice, Interests interests) {
            Interests[] next = slices.clone();
            next[slice] = interests;
            slices = next;
            inAnyKey = Arrays.stream(next).map(Interests::inAnyKey).reduce(Interest.NONE, Interest::plus);
        }

        boolean wantsNothing() {
            return Arrays.stream(slices).allMatch(Interests.NONE::equals);
        }

        Interest interestIn(@Nullable Bytes key) {
            Interest inKey =
                    key == null ? null : slices[Interests.sliceOf(key)].byKey().get(key);
            return inKey == null ? inAnyKey : inAnyKey.plus(inKey);
        }

        /** A notice that is withheld takes a number too, which is how the member learns of it. */
        synchronized void send(ChangeNotice notice, Interest interest) {
            long number = sent + 1;
            try {
                if (peers.backlog(member) > MOST_BACKLOG) {
                    counters.withheld(member);
                } else {
                    Out out = header(number);
                    notice.writeTo(out, interest);
                    peers.tell(member, NOTICE, out.toBytes());
                }
            } finally {
                sent = number;
            }
        }

        synchronized void skipOne() {
            sent = sent + 1;
            counting = false;
        }

        void count() {
            long number = sent;
            if (number > counted && !counting) {
                counting = true;
                peers.ask(member, COUNT, header(number).toBytes()).whenComplete((answer, failure) -> {
                    if (failure == null) {
                        counted = number;
                    }
                    counting = false;
                });
            }
        }

        private Out header(long number) {
            return new Out(128).writeBytes(map).writeLong(stream).writeLong(number);
        }
    }

    private final Bytes map;
    private final UUID self;
    private final Peers peers;
    private final EventCounters counters;
    private final AtomicLong streams = new AtomicLong();
    private final Map<UUID, Outlet> byMember = new HashMap<>();
    private volatile List<Outlet> outlets = List.of();

    public EventSender(Bytes map, Node node, EventCounters counters) {
        this.map = map;
        this.self = node.self();
        this.peers = node.peers();
        this.counters = counters;
    }

    /** One of the items that {@link Subscriptions} publish has changed. */
    public synchronized void update(String item, @Nullable Bytes value) {
        UUID member = Interests.memberOf(item);
        if (!member.equals(self)) {
            Outlet outlet = byMember.computeIfAbsent(member, Outlet::new);
            outlet.update(Interests.sliceOfItem(item), Interests.of(value));
            if (outlet.wantsNothing()) {
                byMember.remove(member);
            }
            outlets = List.copyOf(byMember.values());
        }
    }

    public boolean isEmpty() {
        return outlets.isEmpty();
    }

    /** Only queues, so it may be called under a partition's monitor. */
    public void tell(ChangeNotice notice) {
        for (Outlet outlet : outlets) {
            Interest interest = outlet.interestIn(notice.key());
            if (interest.wants(notice.type())) {
                outlet.send(notice, interest);
            }
        }
    }

    /** Lets each member find out whether the last notices were lost. Sends nothing while the map does not change. */
    public void count() {
        outlets.forEach(Outlet::count);
    }

    /** Leaves a gap in each stream. */
    void skipOne() {
        outlets.forEach(Outlet::skipOne);
    }
}
