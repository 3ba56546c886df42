package io.mapgrid.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.mapgrid.event.EntryEvent;
import io.mapgrid.event.EntryListener;
import io.mapgrid.event.EntryLoadedListener;
import io.mapgrid.event.EntryMergedListener;
import io.mapgrid.event.MapEvent;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.awaitility.Awaitility;
import org.awaitility.core.ThrowingRunnable;

/** A listener to every kind of event, which keeps them as lines such as {@code UPDATED k a>b}. */
public final class Heard<K, V> implements EntryListener<K, V>, EntryLoadedListener<K, V>, EntryMergedListener<K, V> {

    private final Queue<String> lines = new ConcurrentLinkedQueue<>();
    private final Queue<EntryEvent<K, V>> events = new ConcurrentLinkedQueue<>();

    public static void eventually(ThrowingRunnable assertion) {
        Awaitility.await()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(10))
                .atMost(Duration.ofSeconds(60))
                .untilAsserted(assertion);
    }

    public static String lineOf(EntryEvent<?, ?> event) {
        return event.getEventType() + " " + event.getKey() + " " + event.getOldValue() + ">" + event.getValue();
    }

    /** Waits for that many events, which must be these. */
    public void expect(String... expected) {
        eventually(() -> assertThat(lines).hasSizeGreaterThanOrEqualTo(expected.length));
        assertThat(lines()).containsExactly(expected);
    }

    public List<String> lines() {
        return List.copyOf(lines);
    }

    public List<EntryEvent<K, V>> events() {
        return List.copyOf(events);
    }

    private void add(EntryEvent<K, V> event) {
        events.add(event);
        lines.add(lineOf(event));
    }

    @Override
    public void entryAdded(EntryEvent<K, V> event) {
        add(event);
    }

    @Override
    public void entryUpdated(EntryEvent<K, V> event) {
        add(event);
    }

    @Override
    public void entryRemoved(EntryEvent<K, V> event) {
        add(event);
    }

    @Override
    public void entryEvicted(EntryEvent<K, V> event) {
        add(event);
    }

    @Override
    public void entryExpired(EntryEvent<K, V> event) {
        add(event);
    }

    @Override
    public void entryLoaded(EntryEvent<K, V> event) {
        add(event);
    }

    @Override
    public void entryMerged(EntryEvent<K, V> event) {
        add(event);
    }

    @Override
    public void mapCleared(MapEvent event) {
        lines.add(event.getEventType() + " " + event.getNumberOfEntriesAffected());
    }

    @Override
    public void mapEvicted(MapEvent event) {
        mapCleared(event);
    }
}
