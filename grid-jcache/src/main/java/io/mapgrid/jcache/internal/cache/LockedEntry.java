package io.mapgrid.jcache.internal.cache;

import static java.util.Objects.requireNonNull;

import java.util.Objects;
import javax.cache.processor.MutableEntry;
import org.jspecify.annotations.Nullable;

/** An entry whose lock the thread holds, and what is to become of it. Entry processors see it as their entry. */
final class LockedEntry<K, V> implements MutableEntry<K, V> {

    enum Action {
        NONE,
        /** The value was read, which may change its expiry. */
        ACCESS,
        /** The value is to expire now. */
        EXPIRE,
        /** The new value is from the loader, so it is neither written through nor counted as a put. */
        LOAD,
        PUT,
        REMOVE
    }

    private final K key;
    private final @Nullable V old;
    private final Backend<K, V> backend;
    private final Class<V> valueType;
    private @Nullable V value;
    private Action action = Action.NONE;
    private boolean askedLoader;

    LockedEntry(K key, @Nullable V old, Backend<K, V> backend, Class<V> valueType) {
        this.key = key;
        this.old = old;
        this.value = old;
        this.backend = backend;
        this.valueType = valueType;
    }

    @Override
    public K getKey() {
        return key;
    }

    @Override
    public boolean exists() {
        return value != null;
    }

    @Override
    public @Nullable V getValue() {
        if (action == Action.NONE && old != null) {
            action = Action.ACCESS;
        } else if (action == Action.NONE && backend.readsThrough() && !askedLoader) {
            setLoaded(backend.load(key));
            askedLoader = true;
        }
        return value;
    }

    @Override
    public void setValue(V next) {
        value = valueType.cast(requireNonNull(next, "value"));
        action = Action.PUT;
    }

    @Override
    public void remove() {
        boolean undoesCreation = action == Action.PUT && old == null && !askedLoader;
        action = undoesCreation ? Action.NONE : Action.REMOVE;
        askedLoader = true;
        value = null;
    }

    @Override
    public <T> T unwrap(Class<T> type) {
        return Unwrapping.as(type, this);
    }

    void setLoaded(@Nullable V loaded) {
        if (loaded != null) {
            value = loaded;
            action = Action.LOAD;
        }
    }

    void expire() {
        action = Action.EXPIRE;
    }

    /** Whether the entry has this value. Having another one counts as an access. */
    boolean holds(V expected) {
        return old != null && Objects.deepEquals(expected, getValue());
    }

    /** The value from before the lock was taken. */
    @Nullable
    V old() {
        return old;
    }

    @Nullable
    V value() {
        return value;
    }

    Action action() {
        return action;
    }
}
