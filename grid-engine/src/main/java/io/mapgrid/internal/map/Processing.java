package io.mapgrid.internal.map;

import io.mapgrid.EntryProcessor;
import io.mapgrid.LockAware;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.map.MapCommand.Execute;
import io.mapgrid.internal.partition.Invocation;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.storage.Entry;
import io.mapgrid.query.Predicate;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Runs an entry processor once, on a worker of the owner, with its key claimed. The backups get what came of it. */
final class Processing {

    /** @param value what the entry is to hold, if {@code changed} */
    private record Processed(
            Result result, boolean changed, @Nullable Bytes value) {}

    /** The entry as a processor sees it. */
    private static final class ProcessedEntry implements Map.Entry<Object, @Nullable Object>, LockAware {
        private final Object key;
        private final boolean locked;
        private final boolean readOnly;
        private @Nullable Object value;
        private boolean changed;

        ProcessedEntry(Object key, @Nullable Object value, boolean locked, boolean readOnly) {
            this.key = key;
            this.value = value;
            this.locked = locked;
            this.readOnly = readOnly;
        }

        @Override
        public Object getKey() {
            return key;
        }

        @Override
        public @Nullable Object getValue() {
            return value;
        }

        @Override
        public @Nullable Object setValue(@Nullable Object next) {
            if (readOnly) {
                throw new UnsupportedOperationException("An entry processor that is ReadOnly cannot change its entry");
            }
            Object previous = value;
            value = next;
            changed = true;
            return previous;
        }

        @Override
        public Boolean isLocked() {
            return locked;
        }
    }

    private Processing() {}

    static void process(ShardOwner owner, Invocation invocation, Execute command) {
        Bytes key = command.key();
        boolean mayRun = command.readOnly()
                ? owner.turns().isFree(invocation, key)
                : command.ignoresLock()
                        ? Locks.mayWriteDespiteLock(owner, invocation, key, command.holder())
                        : Locks.mayWrite(owner, invocation, key, command.holder());
        if (!mayRun || (command.filter() == null && !owner.loads().isSettled(invocation, key, false))) {
            return;
        }
        Entry old = Reads.use(owner, key, owner.now());
        if (old == null && command.filter() != null) {
            invocation.reply(Result.NO, owner.shard.changedAt);
            return;
        }
        boolean locked = owner.shard.isLocked(key, owner.now());
        owner.offload(
                invocation, key, () -> run(owner.map, command, old == null ? null : old.value(), locked), processed -> {
                    if (processed.changed()) {
                        WritePath.run(
                                owner,
                                invocation,
                                Mutation.of(
                                        owner, key, old, processed.value(), Lifetime.UNCHANGED, 0, processed.result()));
                    } else {
                        invocation.reply(processed.result(), owner.shard.changedAt);
                    }
                });
    }

    private static Processed run(MapContext map, Execute command, @Nullable Bytes old, boolean locked) {
        Codec codec = map.codec();
        ProcessedEntry entry = new ProcessedEntry(
                codec.decodeKey(command.key()),
                old == null ? null : codec.decodeValue(old),
                locked,
                command.readOnly());
        if (command.filter() != null
                && !codec.<Predicate<Object, Object>>decodeFunction(command.filter())
                        .apply(entry)) {
            return new Processed(Result.NO, false, null);
        }
        Object returned = codec.<EntryProcessor<Object, Object, Object>>decodeFunction(command.processor())
                .process(entry);
        Result result = Result.of(1, returned == null ? null : codec.encodeValue(returned));
        if (!entry.changed || (entry.value == null && old == null)) {
            return new Processed(result, false, null);
        }
        Bytes value = entry.value == null ? null : codec.encodeValue(entry.value);
        Bytes intercepted = map.interceptors().beforeWrite(old, value);
        return new Processed(result, true, value == null ? null : intercepted);
    }
}
