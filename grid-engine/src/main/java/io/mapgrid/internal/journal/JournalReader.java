package io.mapgrid.internal.journal;

import io.mapgrid.internal.call.MapCalls;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.partition.Futures;
import io.mapgrid.internal.partition.Lifecycle;
import io.mapgrid.internal.partition.Node;
import io.mapgrid.internal.partition.Partition;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.journal.EventJournal;
import io.mapgrid.journal.JournalEvent;
import io.mapgrid.journal.JournalGapException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * A map's journal on the caller's side. A read asks each member where there is something new, and fetches only from those
 * partitions, so an idle reader costs a few messages a second for each member.
 */
public final class JournalReader<K, V> implements EventJournal<K, V> {

    private record Backlog(int partition, int events) {}

    private final ShardedMap map;
    private final MapJournal journal;
    private final MapCalls calls;
    private final Node node;
    private final Lifecycle lifecycle;

    JournalReader(ShardedMap map, MapJournal journal, MapCalls calls, Node node, Lifecycle lifecycle) {
        this.map = map;
        this.journal = journal;
        this.calls = calls;
        this.node = node;
        this.lifecycle = lifecycle;
    }

    @Override
    public String currentPosition() {
        return Futures.join(position(false));
    }

    @Override
    public String oldestPosition() {
        return Futures.join(position(true));
    }

    @Override
    public List<JournalEvent<K, V>> read(String position, int maxEvents, Duration timeout) throws InterruptedException {
        if (maxEvents <= 0) {
            throw new IllegalArgumentException("maxEvents must be positive, but is " + maxEvents);
        }
        long patience = Math.max(0, TimeUnit.NANOSECONDS.convert(timeout));
        long start = System.nanoTime();
        List<Cursor> cursors = Positions.decode(map, position);
        try {
            while (true) {
                if (Thread.interrupted()) {
                    throw new InterruptedException("Interrupted while reading the journal of map '" + map + "'");
                }
                List<JournalEvent<K, V>> events = fetch(cursors, maxEvents).get();
                long left = patience - (System.nanoTime() - start);
                if (!events.isEmpty() || left <= 0) {
                    return events;
                }
                news(cursors).get(left, TimeUnit.NANOSECONDS);
            }
        } catch (TimeoutException e) {
            return List.of();
        } catch (ExecutionException e) {
            throw Futures.rethrow(Objects.requireNonNull(e.getCause()));
        }
    }

    /** As {@link #oldestPosition} or {@link #currentPosition}, without waiting. */
    public CompletableFuture<String> position(boolean oldest) {
        check();
        return calls.forUser(
                calls.startEach(calls.allPartitions(), partition -> new JournalCommand.Locate(map.id())),
                () -> {},
                results -> Positions.encode(
                        map,
                        calls.checked(results).stream()
                                .map(result -> Cursor.read(new In(Objects.requireNonNull(result.value()))))
                                .map(end -> new Cursor(end.run(), end.offset(), oldest))
                                .toList()));
    }

    /** The events after the position. If there are none, it completes empty once there may be, or in about a second. */
    public CompletableFuture<List<JournalEvent<K, V>>> poll(String position, int maxEvents) {
        List<Cursor> cursors = Positions.decode(map, position);
        return fetch(cursors, maxEvents)
                .thenCompose(events -> events.isEmpty()
                        ? calls.forUser(news(cursors), () -> {}, any -> events)
                        : CompletableFuture.completedFuture(events));
    }

    private void check() {
        lifecycle.checkOpen();
        journal.checkOn();
    }

    private CompletableFuture<List<JournalEvent<K, V>>> fetch(List<Cursor> cursors, int maxEvents) {
        check();
        List<CompletableFuture<List<Backlog>>> answers = askOwners(cursors, false);
        CompletableFuture<Boolean> answered = CompletableFuture.allOf(answers.toArray(CompletableFuture<?>[]::new))
                .thenApply(all -> true);
        return calls.forUser(
                        answered,
                        () -> {},
                        all -> answers.stream()
                                .flatMap(answer -> answer.join().stream())
                                .toList())
                .thenCompose(backlogs -> fetch(cursors, backlogs, maxEvents));
    }

    /** A partition whose backlog was unknown may turn out to have none, and then the others get their turn. */
    private CompletableFuture<List<JournalEvent<K, V>>> fetch(
            List<Cursor> cursors, List<Backlog> backlogs, int maxEvents) {
        if (backlogs.isEmpty()) {
            return CompletableFuture.completedFuture(List.of());
        }
        // At random, so that a busy partition starves no other.
        List<Backlog> shuffled = new ArrayList<>(backlogs);
        Collections.shuffle(shuffled, ThreadLocalRandom.current());
        int count = Math.min(maxEvents, shuffled.size());
        Map<Integer, Integer> limits = share(shuffled.subList(0, count), maxEvents);
        int[] asked = limits.keySet().stream().mapToInt(Integer::intValue).toArray();
        CompletableFuture<List<Result>> fetched = calls.startEach(
                asked,
                partition -> new JournalCommand.Fetch(
                        map.id(), cursors.get(partition), Objects.requireNonNull(limits.get(partition))));
        return calls.forUser(fetched, () -> {}, results -> eventsIn(cursors, asked, calls.checked(results)))
                .thenCompose(events -> events.isEmpty()
                        ? fetch(cursors, shuffled.subList(count, shuffled.size()), maxEvents)
                        : CompletableFuture.completedFuture(events));
    }

    /** Shares the events evenly among the partitions, where the larger backlogs get what the smaller do not need. */
    private static Map<Integer, Integer> share(List<Backlog> backlogs, int events) {
        Map<Integer, Integer> limits = new HashMap<>();
        int left = events;
        for (Backlog backlog : backlogs.stream()
                .sorted(Comparator.comparingInt(Backlog::events))
                .toList()) {
            int limit = Math.min(backlog.events(), left / (backlogs.size() - limits.size()));
            limits.put(backlog.partition(), limit);
            left -= limit;
        }
        return limits;
    }

    private List<JournalEvent<K, V>> eventsIn(List<Cursor> cursors, int[] partitions, List<Result> results) {
        int lost = results.indexOf(JournalCommand.Fetch.HISTORY_LOST);
        if (lost >= 0) {
            throw new JournalGapException(
                    JournalGapException.Reason.HISTORY_LOST,
                    "The position belongs to a history that partition " + partitions[lost] + " of map '" + map
                            + "' no longer has. The partition was lost or split, the map was destroyed, its journal"
                            + " was off, or the cluster was restarted");
        }
        int behind = results.indexOf(JournalCommand.Fetch.FELL_BEHIND);
        if (behind >= 0) {
            throw new JournalGapException(
                    JournalGapException.Reason.FELL_BEHIND,
                    "The reader has fallen behind: partition " + partitions[behind] + " of map '" + map
                            + "' has dropped events that follow the position. Read sooner, or raise grid.maps." + map
                            + ".journal.capacity or .time-to-live");
        }
        EventBatch<K, V> batch = new EventBatch<>(map, node.codec(), cursors);
        for (int i = 0; i < partitions.length; i++) {
            batch.add(partitions[i], Objects.requireNonNull(results.get(i).value()));
        }
        return batch.events();
    }

    /** Completes, on any thread, when it is worth fetching again. */
    private CompletableFuture<Object> news(List<Cursor> cursors) {
        return CompletableFuture.anyOf(askOwners(cursors, true).toArray(CompletableFuture<?>[]::new));
    }

    /** No answer fails. Where an owner cannot tell, fetching waits for the next one or names the trouble. */
    private List<CompletableFuture<List<Backlog>>> askOwners(List<Cursor> cursors, boolean waits) {
        Map<UUID, Map<Integer, Cursor>> byOwner = new HashMap<>();
        Partition[] partitions = map.partitions();
        for (int i = 0; i < partitions.length; i++) {
            UUID owner = Objects.requireNonNullElse(partitions[i].route().owner(), node.self());
            byOwner.computeIfAbsent(owner, unused -> new HashMap<>()).put(i, cursors.get(i));
        }
        List<CompletableFuture<List<Backlog>>> answers = new ArrayList<>();
        byOwner.forEach((owner, owned) -> answers.add(node.peers()
                .ask(owner, BacklogQuery.TOPIC, new BacklogQuery(map.id(), owned, waits).toBytes())
                .thenApply(JournalReader::backlogsIn)
                .exceptionally(failure -> owned.keySet().stream()
                        .map(partition -> new Backlog(partition, MapJournal.UNKNOWN))
                        .toList())));
        return answers;
    }

    private static List<Backlog> backlogsIn(Bytes answer) {
        List<Backlog> backlogs = new ArrayList<>();
        for (In in = new In(answer); in.hasMore(); ) {
            backlogs.add(new Backlog(in.readInt(), in.readInt()));
        }
        return backlogs;
    }
}
