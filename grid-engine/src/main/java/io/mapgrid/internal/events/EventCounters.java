package io.mapgrid.internal.events;

import io.mapgrid.internal.cluster.Clock;
import io.mapgrid.internal.codec.Text;
import java.util.UUID;
import java.util.concurrent.atomic.LongAdder;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts one map's events on this member, and logs what goes wrong with them, at most once in a while. */
public final class EventCounters {

    private static final Logger log = LoggerFactory.getLogger(EventCounters.class);
    private static final long QUIET = 30_000;

    /** Lets one line through in each quiet period, which then says how many cases it stands for. */
    private final class Complaint {

        private long unreported;
        private long quietUntil = Long.MIN_VALUE;

        synchronized long due(long cases) {
            unreported += cases;
            long now = clock.now();
            if (now < quietUntil) {
                return 0;
            }
            quietUntil = now + QUIET;
            long due = unreported;
            unreported = 0;
            return due;
        }
    }

    private final String map;
    private final Clock clock;
    private final LongAdder delivered = new LongAdder();
    private final LongAdder dropped = new LongAdder();
    private final Complaint overflows = new Complaint();
    private final Complaint losses = new Complaint();
    private final Complaint failures = new Complaint();
    private final Complaint backlogs = new Complaint();

    public EventCounters(String map, Clock clock) {
        this.map = Text.printable(map);
        this.clock = clock;
    }

    public long deliveredCount() {
        return delivered.sum();
    }

    public long droppedCount() {
        return dropped.sum();
    }

    void delivered() {
        delivered.increment();
    }

    void overflowed(int events, int capacity) {
        dropped.add(events);
        long due = overflows.due(events);
        if (due > 0) {
            log.warn(
                    "A listener of map '{}' does not keep up: dropped {} event(s) since this was last logged. Its queue"
                            + " holds {} events (grid.limits.listener-queue-size) or {} MiB",
                    map,
                    due,
                    capacity,
                    Mailbox.MOST_BYTES >> 20);
        }
    }

    void lost(long events, UUID sender) {
        dropped.add(events);
        long due = losses.due(events);
        if (due > 0) {
            log.warn("{} event(s) of map '{}' did not arrive, the latest from member {}", due, map, sender);
        }
    }

    /** The member that misses the event is the one to count it. */
    void withheld(UUID member) {
        long due = backlogs.due(1);
        if (due > 0) {
            log.warn(
                    "Member {} does not take what is sent to it: dropped {} event(s) of map '{}' since this was last"
                            + " logged",
                    member,
                    due,
                    map);
        }
    }

    void failed(Throwable thrown) {
        long due = failures.due(1);
        if (due > 0) {
            log.warn("Listeners of map '{}' failed {} time(s) since this was last logged", map, due, thrown);
        }
    }
}
