package io.mapgrid.internal.eviction;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Node;
import java.util.Comparator;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;

/**
 * What the members tell each other of their heaps. A backup must take what its owner has taken, so only the owners can
 * spare a member whose heap is full. A member with no pressure is silent. Thread-safe.
 */
final class HeapReports {

    private record Report(HeapPressure pressure, long heardAt) {}

    private static final String TOPIC = "heap";
    private static final long REPEAT_NANOS = 250_000_000;
    private static final long VALID_NANOS = 5_000_000_000L;

    private final Node node;
    private final Map<UUID, Report> reports = new ConcurrentHashMap<>();

    /** The most cache bytes that another member has asked to be rid of since the last look. */
    private final AtomicLong wanted = new AtomicLong();

    private volatile HeapPressure worst = HeapPressure.NONE;

    // Guarded by this.
    private HeapPressure told = HeapPressure.NONE;
    private long toldAt;

    /** @param onRequest runs on the transport's thread when another member wants caches to shed */
    HeapReports(Node node, Runnable onRequest) {
        this.node = node;
        node.peers().listen(TOPIC, (sender, notice) -> {
            In in = new In(notice);
            note(sender, in.readEnum(HeapPressure.values()));
            if (wanted.accumulateAndGet(in.readLong(), Math::max) > 0) {
                onRequest.run();
            }
        });
    }

    /** Of all members, this one included. */
    HeapPressure worst() {
        return worst;
    }

    HeapPressure of(UUID member) {
        Report report = reports.get(member);
        return report == null ? HeapPressure.NONE : report.pressure();
    }

    long takeWanted() {
        return wanted.getAndSet(0);
    }

    /** Sends only what is news or due. {@link Node#flush()} must follow. */
    synchronized void tell(HeapPressure own, long cacheBytesTooMany) {
        long now = System.nanoTime();
        if (own == told && cacheBytesTooMany == 0 && (own == HeapPressure.NONE || now - toldAt < REPEAT_NANOS)) {
            return;
        }
        note(node.self(), own);
        Bytes notice = new Out().writeEnum(own).writeLong(cacheBytesTooMany).toBytes();
        node.term().members().stream()
                .filter(member -> !node.isSelf(member.id()))
                .forEach(member -> node.peers().tell(member.id(), TOPIC, notice));
        told = own;
        toldAt = now;
    }

    /** Forgets those that have left, or whose word that the pressure is over was lost. */
    synchronized void expire() {
        long now = System.nanoTime();
        if (reports.entrySet()
                .removeIf(report ->
                        !node.isSelf(report.getKey()) && now - report.getValue().heardAt() > VALID_NANOS)) {
            conclude();
        }
    }

    private synchronized void note(UUID member, HeapPressure pressure) {
        if (pressure == HeapPressure.NONE) {
            reports.remove(member);
        } else {
            reports.put(member, new Report(pressure, System.nanoTime()));
        }
        conclude();
    }

    private void conclude() {
        worst = reports.values().stream()
                .map(Report::pressure)
                .max(Comparator.naturalOrder())
                .orElse(HeapPressure.NONE);
        node.pauseFillsTo(reports.keySet().stream()
                .filter(member -> of(member).isAtLeast(HeapPressure.OVER))
                .collect(Collectors.toUnmodifiableSet()));
    }
}
