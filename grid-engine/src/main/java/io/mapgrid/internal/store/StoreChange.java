package io.mapgrid.internal.store;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Outcome;
import io.mapgrid.internal.shard.MapChange;
import io.mapgrid.internal.shard.MapWire;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The changes that replicate what a shard has on its way to the store. */
interface StoreChange extends MapChange {

    static void addReaders(MapWire wire) {
        wire.addChange(4, (map, in) -> new Intended(Written.read(map, in), Outcome.read(in)));
        wire.addChange(5, (map, in) -> new Abandoned(map, in.readBytes()));
        wire.addChange(
                6,
                (map, in) -> new Stored(
                        map, in.readList(from -> new Backlog.Confirmation(from.readBytes(), from.readLong()))));
        wire.addChange(7, Queued::read);
        wire.addChange(9, Disputed::read);
    }

    /**
     * The owner is about to write this through to the store. If it dies, the next owner finishes the job.
     * The key's next {@link Written} ends it.
     */
    record Intended(Written change, Outcome outcome) implements StoreChange {
        @Override
        public Bytes map() {
            return change.map();
        }

        @Override
        public int kind() {
            return 4;
        }

        @Override
        public int size() {
            return change.size() + 32;
        }

        @Override
        public void writeFields(Out out) {
            change.writeFields(out);
            outcome.writeTo(out);
        }
    }

    /** The store refused what was {@link Intended}. */
    record Abandoned(Bytes map, Bytes key) implements StoreChange {
        @Override
        public int kind() {
            return 5;
        }

        @Override
        public void writeFields(Out out) {
            out.writeBytes(key);
        }
    }

    record Stored(Bytes map, List<Backlog.Confirmation> confirmations) implements StoreChange {
        @Override
        public int kind() {
            return 6;
        }

        @Override
        public void writeFields(Out out) {
            out.writeList(
                    confirmations, (stored, to) -> to.writeBytes(stored.key()).writeLong(stored.version()));
        }
    }

    /** All of a key's pending writes, for a copy that is being filled. */
    record Queued(Bytes map, Bytes key, List<Item> writes) implements StoreChange {

        record Item(
                @Nullable Bytes value,
                long expiresAt,
                long firstVersion,
                long version,
                long queuedAgo,
                List<Long> stores) {

            Item with(long first, long last, List<Long> ids) {
                return new Item(value, expiresAt, first, last, queuedAgo, ids);
            }

            void writeTo(Out out) {
                out.writeBytes(value)
                        .writeLong(expiresAt)
                        .writeLong(firstVersion)
                        .writeLong(version)
                        .writeLong(queuedAgo);
            }

            static Item read(In in) {
                return new Item(
                        in.readNullableBytes(), in.readLong(), in.readLong(), in.readLong(), in.readLong(), List.of());
            }
        }

        @Override
        public int kind() {
            return 7;
        }

        @Override
        public int size() {
            return writes.stream()
                    .mapToInt(item ->
                            32 + (item.value() == null ? 0 : item.value().length()))
                    .sum();
        }

        @Override
        public void writeFields(Out out) {
            out.writeBytes(key).writeList(writes, Item::writeTo);
            writes.forEach(item -> MapChange.writeStores(item.stores(), out));
        }

        @Override
        public MapChange renumbered(long sequence) {
            List<Item> items = new ArrayList<>();
            for (Item item : writes) {
                long version = sequence - writes.size() + 1 + items.size();
                items.add(item.with(version, version, item.stores()));
            }
            return new Queued(map, key, items);
        }

        static Queued read(Bytes map, In in) {
            Bytes key = in.readBytes();
            List<Item> writes = in.readList(Item::read);
            writes.replaceAll(item -> item.with(item.firstVersion(), item.version(), MapChange.readStores(in)));
            return new Queued(map, key, writes);
        }
    }

    /** One of a shard's {@link Disputes}, for a copy that is being filled. */
    record Disputed(Bytes map, Bytes key, @Nullable Row row) implements StoreChange {
        @Override
        public int kind() {
            return 9;
        }

        @Override
        public int size() {
            return 64 + (row == null || row.value() == null ? 0 : row.value().length());
        }

        @Override
        public void writeFields(Out out) {
            out.writeBytes(key).writeBoolean(row != null);
            if (row != null) {
                out.writeBytes(row.value()).writeLong(row.expiresAt());
            }
        }

        static Disputed read(Bytes map, In in) {
            Bytes key = in.readBytes();
            return new Disputed(
                    map, key, in.readBoolean() ? new Row(key, in.readNullableBytes(), in.readLong()) : null);
        }
    }
}
