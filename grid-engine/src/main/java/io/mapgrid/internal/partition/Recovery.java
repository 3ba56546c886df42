package io.mapgrid.internal.partition;

import io.mapgrid.internal.codec.Bytes;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Puts the member right after an {@link Error}, such as {@link OutOfMemoryError}, has broken off the engine's own work.
 *
 * <p>The error may have left anything half done, so the member trusts only its copies, to which a change is applied again
 * if it was cut short (see {@link Copy}). It gives up every partition that it owns, with all that waits or runs there, and
 * asks for a new term. From there it is a failover like any other: callers repeat their calls, and intended and pending
 * writes are taken up afresh. It keeps the copies because the others may have run out of memory at the same moment, or there
 * may be no others.
 */
final class Recovery {

    private static final Logger log = LoggerFactory.getLogger(Recovery.class);

    /** Errors come in bursts, and a term is of no use before the burst is over. */
    private static final long CALM_NANOS = 200_000_000;

    /** Starts the registry name under which a member tells the others that it has given up work in progress. */
    private static final String MARK = "recovered/";

    private final Node node;
    private final AtomicLong errors = new AtomicLong();
    private volatile long lastErrorAt;
    private volatile @Nullable Throwable first;

    // Written on the control thread.
    private volatile long repaired;
    private volatile long awaitedTerm;
    private List<Registry.Item> marksSeen = List.of();

    Recovery(Node node) {
        this.node = node;
    }

    /** From any thread. Needs no memory. */
    void notice(Throwable error) {
        if (!isRecovering()) {
            first = error;
        }
        lastErrorAt = System.nanoTime();
        errors.incrementAndGet();
    }

    boolean isRecovering() {
        return errors.get() != repaired || awaitedTerm != 0;
    }

    /** The error that began the present recovery. */
    @Nullable
    Throwable cause() {
        return first;
    }

    /** On the control thread. */
    void tick() {
        long seen = errors.get();
        if (seen != repaired && System.nanoTime() - lastErrorAt >= CALM_NANOS) {
            log.warn(
                    "The grid's own work was broken off by {} error(s). This member takes up its partitions afresh",
                    seen - repaired,
                    first);
            node.partitions().forEach(Partition::abdicate);
            node.peers().forgetAnswering();
            awaitedTerm = node.membership().rejoin() + 1;
            repaired = seen;
        } else if (seen == repaired && awaitedTerm != 0 && node.hasStarted(awaitedTerm)) {
            node.host().recovered();
            awaitedTerm = 0;
            log.info("This member has recovered");
        }
    }

    /** On the control thread, before this member reports for a term. */
    void mark() {
        if (isRecovering()) {
            node.registry().notePersonal(MARK + node.self(), Bytes.EMPTY);
        }
    }

    /** On the control thread: whether a member has marked this table's registry since the last table. */
    boolean isMarked(List<Registry.Item> registry) {
        List<Registry.Item> marks =
                registry.stream().filter(item -> item.name().startsWith(MARK)).toList();
        boolean news = !marksSeen.containsAll(marks);
        marksSeen = marks;
        return news;
    }
}
