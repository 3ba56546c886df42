package io.mapgrid.internal.shard;

import io.mapgrid.ExtendedMapEntry;
import io.mapgrid.LockAware;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The entry as a processor sees it. It only notes what the processor sets. */
final class ProcessedEntry implements ExtendedMapEntry<Object, Object>, LockAware {

    private final Object key;
    private final boolean locked;
    private final boolean readOnly;
    private @Nullable Object value;
    private boolean changed;
    private boolean read;
    private Lifetime lifetime = Lifetime.UNCHANGED;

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
        read = true;
        return value;
    }

    @Override
    public @Nullable Object setValue(@Nullable Object next) {
        return set(next, Lifetime.UNCHANGED);
    }

    @Override
    public @Nullable Object setValue(@Nullable Object next, long ttl, TimeUnit ttlUnit) {
        return set(next, new Lifetime(Lifetime.millis(ttl, ttlUnit), Lifetime.DEFAULT));
    }

    @Override
    public @Nullable Object setValueWithoutChangingExpiryTime(@Nullable Object next) {
        return set(next, Lifetime.CONTINUED);
    }

    private @Nullable Object set(@Nullable Object next, Lifetime wanted) {
        if (readOnly) {
            throw new UnsupportedOperationException("An entry processor that is ReadOnly cannot change its entry");
        }
        // An earlier call has returned the value.
        read |= changed;
        Object previous = value;
        value = next;
        lifetime = wanted;
        changed = true;
        return previous;
    }

    @Override
    public Boolean isLocked() {
        return locked;
    }

    boolean isChanged() {
        return changed;
    }

    /** Whether what was set may rest on the value that the processor was given. */
    boolean wasRead() {
        return read;
    }

    Lifetime lifetime() {
        return lifetime;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Map.Entry<?, ?> entry
                && key.equals(entry.getKey())
                && Objects.equals(value, entry.getValue());
    }

    @Override
    public int hashCode() {
        return key.hashCode() ^ Objects.hashCode(value);
    }

    @Override
    public String toString() {
        return key + "=" + value;
    }
}
