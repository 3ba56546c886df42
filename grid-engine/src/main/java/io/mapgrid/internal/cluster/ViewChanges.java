package io.mapgrid.internal.cluster;

import java.util.Collection;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jgroups.conf.ClassConfigurator;
import org.jgroups.protocols.pbcast.GMS;
import org.jgroups.protocols.pbcast.GmsImpl;

/**
 * GMS, made to outlast an error. One thread at a time works off its queue of joins, leaves and suspicions. If that thread
 * ends on an error, it keeps its turn, and the member never changes the view again.
 */
final class ViewChanges extends GMS {

    private static final int CHECK_MILLIS = 1000;
    private static final int CHECKS = 5;

    private volatile boolean working;
    private final AtomicLong batches = new AtomicLong();

    // The timer's.
    private long batchesSeen;
    private int idleChecks;

    ViewChanges() {
        setId(ClassConfigurator.getProtocolId(GMS.class));
    }

    @Override
    public void start() throws Exception {
        super.start();
        timer.scheduleWithFixedDelay(this::freeAbandonedTurn, CHECK_MILLIS, CHECK_MILLIS, TimeUnit.MILLISECONDS, false);
    }

    @Override
    protected void process(Collection<GmsImpl.Request> requests) {
        working = true;
        try {
            super.process(requests);
        } catch (Error e) {
            // Whoever asked asks again.
            ClusterThreads.report(e);
        } finally {
            batches.incrementAndGet();
            working = false;
        }
    }

    private void freeAbandonedTurn() {
        boolean abandoned = view_handler.processing() && !working && batches.get() == batchesSeen;
        batchesSeen = batches.get();
        idleChecks = abandoned ? idleChecks + 1 : 0;
        if (idleChecks >= CHECKS) {
            view_handler.processing(false);
        }
    }
}
