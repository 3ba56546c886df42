package io.mapgrid.internal.store;

import io.mapgrid.MapStoreException;
import io.mapgrid.config.LimitsConfig;
import io.mapgrid.config.MapStoreConfig;
import io.mapgrid.internal.definition.DefinitionInForce;
import io.mapgrid.internal.definition.StoreDefinition;
import io.mapgrid.internal.partition.Bulkhead;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.shard.MetricSink;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.spi.Metric;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Runs one map's store calls on this member: no more at once than {@code map-store.max-concurrent-calls}, and with a bounded
 * wait for the rest. While the map may have pending writes, one of those calls is kept free for them.
 */
final class StoreExecutor {

    private record Waiting(Runnable call, Consumer<Throwable> refusal, long since) implements Runnable {

        @Override
        public void run() {
            call.run();
        }
    }

    /** On a member that has no store of its own, and so only waits for another's. */
    private static final int WITHOUT_OWN_STORE = 32;

    /** A bulk call on each of several members may want this member's store at once. */
    private static final int WAITING_PER_CALL_IN_FLIGHT = 4;

    private final ShardedMap map;
    private final Node node;

    /** For calls to this member's own store, whichever member they are for. */
    private final Bulkhead own;

    /** For calls that may wait for another member, which may in turn be waiting for {@link #own}. */
    private final Bulkhead relayed;

    private final int most;
    private final long mostWaiting;
    private final long timeoutNanos;
    private final LongAdder rejected = new LongAdder();

    StoreExecutor(ShardedMap map, Node node, LimitsConfig limits) {
        MapStoreConfig declared = map.config().mapStore();
        this.map = map;
        this.node = node;
        this.most = declared == null ? WITHOUT_OWN_STORE : declared.maxConcurrentCalls();
        BooleanSupplier owesWrites = () -> map.definition().mayHavePendingWrites();
        this.own = node.workers().bounded(most, owesWrites);
        this.relayed = node.workers().bounded(most, owesWrites);
        this.mostWaiting = (long) WAITING_PER_CALL_IN_FLIGHT * limits.callsInFlight();
        this.timeoutNanos = limits.callTimeout().toNanos();
    }

    int most() {
        return most;
    }

    /** For a call that somebody waits for. Never blocks; either {@code call} or {@code refusal} runs, on a worker. */
    void execute(Runnable call, Consumer<Throwable> refusal) {
        execute(forOwner(), call, refusal);
    }

    /** For a call to this member's own store that another member has asked for. */
    void executeForOther(boolean owed, Runnable call, Consumer<Throwable> refusal) {
        if (owed) {
            own.executeUrgent(call);
        } else {
            execute(own, call, refusal);
        }
    }

    private Bulkhead forOwner() {
        StoreDefinition declared = map.declared().store();
        DefinitionInForce definition = map.definition();
        boolean staysHere = declared != null
                && definition.providers().size() == 1
                && definition.providersOf(declared.id()).others().isEmpty()
                && definition.providersOf(declared.id()).preferred().contains(node.self());
        return staysHere ? own : relayed;
    }

    private void execute(Bulkhead bulkhead, Runnable call, Consumer<Throwable> refusal) {
        Waiting waiting = new Waiting(call, refusal, System.nanoTime());
        if (bulkhead.waiting() >= mostWaiting) {
            reject(List.of(waiting), mostWaiting + " more are waiting (four times grid.limits.calls-in-flight)");
        } else {
            bulkhead.execute(waiting);
        }
    }

    /** For a write that has been promised. It waits for no load, and is never refused. */
    void executeOwed(Runnable call) {
        forOwner().executeUrgent(call);
    }

    /** On the control thread: ends the waits that are hopeless, or that their callers are about to give up. */
    void tick() {
        tick(own);
        tick(relayed);
    }

    private void tick(Bulkhead bulkhead) {
        if (bulkhead.waiting() == 0) {
            return;
        }
        long givenUp = System.nanoTime() - timeoutNanos / 10 * 9;
        if (bulkhead.stalledNanos() > timeoutNanos / 2) {
            reject(
                    bulkhead.removeWaiting(any -> true),
                    "none has ended for " + timeoutNanos / 2_000_000 + " ms (half of grid.limits.call-timeout)");
        } else if (bulkhead.firstWaiting() instanceof Waiting first && first.since() - givenUp < 0) {
            reject(
                    bulkhead.removeWaiting(task -> ((Waiting) task).since() - givenUp < 0),
                    "this one's turn did not come within grid.limits.call-timeout");
        }
    }

    private void reject(List<? extends Runnable> calls, String reason) {
        if (calls.isEmpty()) {
            return;
        }
        rejected.add(calls.size());
        node.workers().execute(() -> {
            MapStoreException refusal = new MapStoreException("The store of map '" + map + "' was not called: as many"
                    + " calls are running as grid.maps." + map + ".map-store.max-concurrent-calls allows (" + most
                    + "), and " + reason);
            calls.forEach(call -> ((Waiting) call).refusal().accept(refusal));
            node.flush();
        });
    }

    void addMetrics(MetricSink sink) {
        sink.add(Metric.WAITING_STORE_CALLS, (long) own.waiting() + relayed.waiting());
        sink.add(Metric.REJECTED_STORE_CALLS, rejected.sum());
    }
}
