package io.mapgrid.event;

/**
 * An {@link EntryListener} that does nothing. Override the methods of the events that you want, or {@link #onEntryEvent}
 * and {@link #onMapEvent} to get them all in one place.
 */
public class EntryAdapter<K, V> implements EntryListener<K, V> {

    /** Makes a listener that ignores every event. */
    public EntryAdapter() {}

    @Override
    public void entryAdded(EntryEvent<K, V> event) {
        onEntryEvent(event);
    }

    @Override
    public void entryUpdated(EntryEvent<K, V> event) {
        onEntryEvent(event);
    }

    @Override
    public void entryRemoved(EntryEvent<K, V> event) {
        onEntryEvent(event);
    }

    @Override
    public void entryEvicted(EntryEvent<K, V> event) {
        onEntryEvent(event);
    }

    @Override
    public void entryExpired(EntryEvent<K, V> event) {
        onEntryEvent(event);
    }

    @Override
    public void mapCleared(MapEvent event) {
        onMapEvent(event);
    }

    @Override
    public void mapEvicted(MapEvent event) {
        onMapEvent(event);
    }

    /** Gets each event about one entry whose own method is not overridden. */
    public void onEntryEvent(EntryEvent<K, V> event) {}

    /** Gets each event about the whole map whose own method is not overridden. */
    public void onMapEvent(MapEvent event) {}
}
