package io.mapgrid.internal.journal;

import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.shard.ShardedMap;
import io.mapgrid.journal.JournalEvent;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The events of one read. Each works out its position only when asked, as that has a cursor for every partition. */
final class EventBatch<K, V> {

    private final ShardedMap map;
    private final Codec codec;
    private final List<Cursor> start;
    private final List<Item> items = new ArrayList<>();

    EventBatch(ShardedMap map, Codec codec, List<Cursor> start) {
        this.map = map;
        this.codec = codec;
        this.start = start;
    }

    /** Adds the value of a {@link JournalCommand.Fetch}'s result. */
    void add(int partition, Bytes fetched) {
        In in = new In(fetched);
        for (long offset = in.readLong(); in.hasMore(); offset++) {
            items.add(
                    new Item(items.size(), partition, new Cursor(in.readLong(), offset + 1, false), Event.read(in, 0)));
        }
    }

    List<JournalEvent<K, V>> events() {
        return Collections.unmodifiableList(items);
    }

    private final class Item implements JournalEvent<K, V> {

        private final int index;
        private final int partition;
        private final Cursor after;
        private final Event event;

        Item(int index, int partition, Cursor after, Event event) {
            this.index = index;
            this.partition = partition;
            this.after = after;
            this.event = event;
        }

        @Override
        public EntryEventType getEventType() {
            return event.type();
        }

        @Override
        public K getKey() {
            return codec.decodeKey(event.key());
        }

        @Override
        public @Nullable V getOldValue() {
            return event.oldValue() == null ? null : codec.decodeValue(event.oldValue());
        }

        @Override
        public @Nullable V getValue() {
            return event.value() == null ? null : codec.decodeValue(event.value());
        }

        @Override
        public String getPosition() {
            List<Cursor> cursors = new ArrayList<>(start);
            items.subList(0, index + 1).forEach(item -> cursors.set(item.partition, item.after));
            return Positions.encode(map, cursors);
        }

        @Override
        public String toString() {
            return "JournalEvent[" + event.type() + " in " + map + "]";
        }
    }
}
