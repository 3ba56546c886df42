package io.mapgrid.internal.partition;

import io.mapgrid.PartitionLostException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.codec.Text;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Every member's part in the terms of durable lanes: what it reports, and when they may run. Written on the control thread. */
public final class DiskMembership {
    private static final Logger log = LoggerFactory.getLogger(DiskMembership.class);

    /** Rounds are counted in seconds from 2026 on, which leaves them room until 2094. */
    private static final long FIRST_SECOND = 1_767_225_600L;

    /** More than a member can begin without having saved one. */
    private static final long UNSAVED_ROUNDS = 16;

    private final Node node;
    private final Set<UUID> recorders = new HashSet<>();
    private volatile ClusterRecord cluster = ClusterRecord.NONE;
    private volatile List<String> awaited = List.of();
    private volatile List<Registry.Item> restoredItems = List.of();
    private volatile boolean restarted;
    private volatile long recordedByAll;
    private long savedTerm;
    private long recordedTerm;
    private Term term = Term.NONE;
    private boolean wasWaiting;

    DiskMembership(Node node) {
        this.node = node;
    }

    /**
     * Before the member joins.
     *
     * @param lastTerm see {@link CopyLog#clusterChanged}, as for {@code knowledge}
     * @param installed see {@link CopyLog#termInstalled}
     * @param registry what {@link #registryItems} gave
     */
    public void restore(long lastTerm, Bytes knowledge, long installed, Bytes registry) {
        savedTerm = lastTerm;
        cluster = ClusterRecord.read(new In(knowledge));
        recordedTerm = installed;
        restoredItems = new In(registry).readList(Registry.Item::read);
        restarted = true;
    }

    /** From any thread: the registry's items of those names, for the directory to keep. */
    public Bytes registryItems(Predicate<String> names) {
        List<Registry.Item> items = restarted
                ? restoredItems
                : node.registry().items().stream()
                        .filter(item -> !item.personal() && item.value() != null && names.test(item.name()))
                        .toList();
        return new Out().writeList(items, Registry.Item::writeTo).toBytes();
    }

    /**
     * The number that this member's first term must be above. Fencing tokens rise with it. The clock is for a member that
     * starts first, and whose directory is older than the others'.
     */
    long lowestTerm() {
        return node.host().copyLog().directory() == null
                ? 0
                : Term.firstOf(Math.max(
                        Term.round(savedTerm) + UNSAVED_ROUNDS, node.clock().wallTime() / 1000 - FIRST_SECOND));
    }

    /** While the partitions are frozen. */
    DiskReport report() {
        Set<Integer> restored = new HashSet<>();
        Set<Integer> occupied = new HashSet<>();
        for (Partition partition : node.partitions()) {
            synchronized (partition) {
                Copy copy = partition.isDurable() ? partition.copy() : null;
                if (copy != null && copy.isComplete() && copy.restored) {
                    restored.add(partition.id());
                }
                if (copy != null && copy.isComplete() && !copy.content.isEmpty()) {
                    occupied.add(partition.id());
                }
            }
        }
        return new DiskReport(
                node.host().copyLog().directory(), restarted, recordedTerm, cluster, restored, occupied, restoredItems);
    }

    /** Before the partitions get their assignments. */
    void termAgreed(Term next, DiskTerm disk) {
        term = next;
        recorders.clear();
        awaited = disk.awaited();
        if (disk.cluster() != null) {
            cluster = disk.cluster();
            restarted = false;
            restoredItems = List.of();
        }
        save();
    }

    /** After they have got them. */
    void termInstalled() {
        long number = term.number();
        if (cluster.term() == number) {
            CopyLog copies = node.host().copyLog();
            copies.termInstalled(number);
            recordedTerm = number;
            Runnable recorded = () -> {
                recordedBy(node.self(), number);
                node.lease().beat();
            };
            if (!copies.defer(() -> node.onControlThread(recorded))) {
                recordedBy(node.self(), number);
            }
        }
        announce();
    }

    private void announce() {
        long waiting = node.partitions().stream().filter(Partition::isWaiting).count();
        if (waiting > 0 && !term.leaving().contains(node.self())) {
            log.warn("{} partition(s) that are kept on disk refuse calls. {}", waiting, remedy());
        } else if (waiting == 0 && wasWaiting) {
            log.info("All partitions that are kept on disk take calls");
        }
        wasWaiting = waiting > 0;
    }

    private void save() {
        CopyLog copies = node.host().copyLog();
        if (copies.directory() != null) {
            Out knowledge = new Out(4096);
            cluster.writeTo(knowledge);
            copies.clusterChanged(term.number(), cluster.term() == term.number(), knowledge.toBytes());
        }
    }

    void recordedBy(UUID member, long number) {
        if (number == term.number() && number == cluster.term() && recordedByAll != number && term.contains(member)) {
            recorders.add(member);
            if (recorders.size() == term.members().size()) {
                cluster = cluster.confirmed();
                save();
                recordedByAll = number;
            }
        }
    }

    boolean hasRecorded(long number) {
        return number == term.number() && recorders.contains(node.self());
    }

    /** Whether other members' durable partitions wait for this one to record the term. */
    public boolean holdsOthersUp() {
        return term.members().size() > 1
                && cluster.term() == term.number()
                && !cluster.custodies().isEmpty()
                && !hasRecorded(term.number());
    }

    /** From any thread: whether every member of the term would know of it after a restart. */
    boolean isRecorded(long number) {
        return recordedByAll == number;
    }

    /** From any thread: the latest term in which the partition went on from a copy that knows no call's result, or 0. */
    long restoredIn(Partition partition) {
        ClusterRecord.Custody custody = cluster.custodies().get(partition.id());
        return custody == null ? 0 : custody.restoredIn();
    }

    /** From any thread. */
    public List<String> awaited() {
        return awaited;
    }

    PartitionLostException refusalOf(Partition partition) {
        return new PartitionLostException("Partition " + partition.index()
                + " is kept on disk, and its newest copy may not be in reach. " + remedy());
    }

    private String remedy() {
        List<String> addresses = awaited;
        return "Start the missing members with their grid.persistence.directory"
                + (addresses.isEmpty() ? "" : "; they were last at " + Text.printable(String.join(", ", addresses)))
                + ". If their directories are gone for good, call Grid.acceptLostPartitions()";
    }
}
