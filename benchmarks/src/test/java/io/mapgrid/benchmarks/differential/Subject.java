package io.mapgrid.benchmarks.differential;

import com.hazelcast.map.IMap;
import io.mapgrid.GridMap;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;

/** One product's map, with what its store and its listener have seen. */
final class Subject {

    static final int WHOLE_MAP = -1;

    final Calls map;
    final RecordingStore store;
    final BiFunction<Integer, Edit, Object> executeOnKey;
    final BiFunction<Set<Integer>, Edit, Object> executeOnKeys;
    private final Map<Integer, List<String>> events = new TreeMap<>();

    @SuppressWarnings("unchecked")
    static Subject of(Side side, String name) {
        Object map = side.map(name, 0).target();
        return map instanceof GridMap<?, ?>
                ? new Subject((GridMap<Integer, String>) map, side.store(name))
                : new Subject((IMap<Integer, String>) map, side.store(name));
    }

    private Subject(GridMap<Integer, String> map, RecordingStore store) {
        this.map = Calls.of(GridMap.class, map);
        this.store = store;
        this.executeOnKey = map::executeOnKey;
        this.executeOnKeys = map::executeOnKeys;
        map.addEntryListener(new GridListener(), true);
    }

    private Subject(IMap<Integer, String> map, RecordingStore store) {
        this.map = Calls.of(IMap.class, map);
        this.store = store;
        this.executeOnKey = map::executeOnKey;
        this.executeOnKeys = map::executeOnKeys;
        map.addEntryListener(new HazelcastListener(), true);
    }

    /** Both products order events for each key, and no further. */
    synchronized List<String> events(int key) {
        return List.copyOf(events.getOrDefault(key, List.of()));
    }

    private synchronized void note(int key, String type, Object before, Object after) {
        events.computeIfAbsent(key, first -> new ArrayList<>()).add(type + " " + before + " -> " + after);
    }

    private final class GridListener
            implements io.mapgrid.event.EntryAddedListener<Integer, String>,
                    io.mapgrid.event.EntryUpdatedListener<Integer, String>,
                    io.mapgrid.event.EntryRemovedListener<Integer, String>,
                    io.mapgrid.event.EntryEvictedListener<Integer, String>,
                    io.mapgrid.event.EntryExpiredListener<Integer, String>,
                    io.mapgrid.event.EntryLoadedListener<Integer, String>,
                    io.mapgrid.event.MapClearedListener,
                    io.mapgrid.event.MapEvictedListener {
        @Override
        public void entryAdded(io.mapgrid.event.EntryEvent<Integer, String> event) {
            note(event.getKey(), "added", event.getOldValue(), event.getValue());
        }

        @Override
        public void entryUpdated(io.mapgrid.event.EntryEvent<Integer, String> event) {
            note(event.getKey(), "updated", event.getOldValue(), event.getValue());
        }

        @Override
        public void entryRemoved(io.mapgrid.event.EntryEvent<Integer, String> event) {
            note(event.getKey(), "removed", event.getOldValue(), event.getValue());
        }

        @Override
        public void entryEvicted(io.mapgrid.event.EntryEvent<Integer, String> event) {
            note(event.getKey(), "evicted", event.getOldValue(), event.getValue());
        }

        @Override
        public void entryExpired(io.mapgrid.event.EntryEvent<Integer, String> event) {
            note(event.getKey(), "expired", event.getOldValue(), event.getValue());
        }

        @Override
        public void entryLoaded(io.mapgrid.event.EntryEvent<Integer, String> event) {
            note(event.getKey(), "loaded", event.getOldValue(), event.getValue());
        }

        @Override
        public void mapCleared(io.mapgrid.event.MapEvent event) {
            note(WHOLE_MAP, "cleared", event.getNumberOfEntriesAffected(), null);
        }

        @Override
        public void mapEvicted(io.mapgrid.event.MapEvent event) {
            note(WHOLE_MAP, "evicted", event.getNumberOfEntriesAffected(), null);
        }
    }

    private final class HazelcastListener
            implements com.hazelcast.map.listener.EntryAddedListener<Integer, String>,
                    com.hazelcast.map.listener.EntryUpdatedListener<Integer, String>,
                    com.hazelcast.map.listener.EntryRemovedListener<Integer, String>,
                    com.hazelcast.map.listener.EntryEvictedListener<Integer, String>,
                    com.hazelcast.map.listener.EntryExpiredListener<Integer, String>,
                    com.hazelcast.map.listener.EntryLoadedListener<Integer, String>,
                    com.hazelcast.map.listener.MapClearedListener,
                    com.hazelcast.map.listener.MapEvictedListener {
        @Override
        public void entryAdded(com.hazelcast.core.EntryEvent<Integer, String> event) {
            note(event.getKey(), "added", event.getOldValue(), event.getValue());
        }

        @Override
        public void entryUpdated(com.hazelcast.core.EntryEvent<Integer, String> event) {
            note(event.getKey(), "updated", event.getOldValue(), event.getValue());
        }

        @Override
        public void entryRemoved(com.hazelcast.core.EntryEvent<Integer, String> event) {
            note(event.getKey(), "removed", event.getOldValue(), event.getValue());
        }

        @Override
        public void entryEvicted(com.hazelcast.core.EntryEvent<Integer, String> event) {
            note(event.getKey(), "evicted", event.getOldValue(), event.getValue());
        }

        @Override
        public void entryExpired(com.hazelcast.core.EntryEvent<Integer, String> event) {
            note(event.getKey(), "expired", event.getOldValue(), event.getValue());
        }

        @Override
        public void entryLoaded(com.hazelcast.core.EntryEvent<Integer, String> event) {
            note(event.getKey(), "loaded", event.getOldValue(), event.getValue());
        }

        @Override
        public void mapCleared(com.hazelcast.map.MapEvent event) {
            note(WHOLE_MAP, "cleared", event.getNumberOfEntriesAffected(), null);
        }

        @Override
        public void mapEvicted(com.hazelcast.map.MapEvent event) {
            note(WHOLE_MAP, "evicted", event.getNumberOfEntriesAffected(), null);
        }
    }
}
