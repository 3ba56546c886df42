package io.mapgrid.internal.events;

import static io.mapgrid.event.EntryEventType.ADDED;
import static io.mapgrid.event.EntryEventType.REMOVED;
import static io.mapgrid.event.EntryEventType.UPDATED;

import io.mapgrid.Member;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.event.EntryEvent;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.event.EntryEvictedListener;
import io.mapgrid.event.EntryExpiredListener;
import io.mapgrid.event.EntryLoadedListener;
import io.mapgrid.event.EntryMergedListener;
import io.mapgrid.event.EntryRemovedListener;
import io.mapgrid.event.EntryUpdatedListener;
import io.mapgrid.event.MapClearedListener;
import io.mapgrid.event.MapEvent;
import io.mapgrid.event.MapEvictedListener;
import io.mapgrid.event.MapListener;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.query.Candidate;
import io.mapgrid.internal.query.Filter;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Turns notices into the events of one user's listener, if they pass its predicate. */
public final class ListenerAdapter implements Recipient<ChangeNotice> {

    /**
     * The map that is listened to.
     *
     * @param naturalTypes whether an update that crosses a predicate's edge is an addition or a removal
     */
    public record Source(String name, Codec codec, boolean naturalTypes, Function<UUID, Member> members) {}

    private final Source source;
    private final MapListener listener;
    private final int kinds;
    private final @Nullable Filter filter;
    private final boolean includeValue;

    public ListenerAdapter(Source source, MapListener listener, @Nullable Filter filter, boolean includeValue) {
        this.source = source;
        this.listener = listener;
        this.kinds = kindsOf(listener);
        this.filter = filter;
        this.includeValue = includeValue;
    }

    /** What the owners must send for this listener. */
    public Interest interest() {
        if (filter == null) {
            return includeValue ? new Interest(kinds, kinds, kinds) : new Interest(kinds, 0, 0);
        }
        int updates = Interest.kindOf(UPDATED);
        int replacing = updates | Interest.kindOf(EntryEventType.MERGED) | Interest.kindOf(EntryEventType.LOADED);
        if (source.naturalTypes()) {
            int needed = kinds | (hears(ADDED) ? updates : 0) | (hears(REMOVED) ? replacing : 0);
            return new Interest(needed, needed, needed);
        }
        return new Interest(kinds, includeValue ? kinds : kinds & ~replacing, kinds);
    }

    @Override
    public boolean accept(ChangeNotice notice) {
        EntryEventType type = Objects.requireNonNull(notice.type());
        Member member = source.members().apply(notice.caller());
        Bytes key = notice.key();
        if (key == null) {
            tell(listener, new MapEvent(source.name(), member, type, notice.entries()));
            return true;
        }
        Candidate before = candidate(key, notice.oldValue());
        Candidate after = candidate(key, notice.value());
        EntryEventType seen = filter == null ? type : seenThrough(filter, type, before, after);
        if (seen == null || !hears(seen)) {
            return false;
        }
        tell(
                listener,
                new EntryEvent<Object, Object>(
                        source.name(),
                        member,
                        seen,
                        source.codec().decodeKey(key),
                        valueOf(before),
                        valueOf(after),
                        valueOf(candidate(key, notice.mergingValue()))));
        return true;
    }

    private @Nullable EntryEventType seenThrough(
            Filter test, EntryEventType type, @Nullable Candidate before, @Nullable Candidate after) {
        if (after == null) {
            return before != null && test.test(before) ? type : null;
        }
        boolean matches = test.test(after);
        if (before == null || !source.naturalTypes()) {
            return matches ? type : null;
        }
        if (!matches) {
            return test.test(before) ? REMOVED : null;
        }
        return type == UPDATED && !test.test(before) ? ADDED : type;
    }

    private boolean hears(EntryEventType type) {
        return (kinds & Interest.kindOf(type)) != 0;
    }

    private @Nullable Candidate candidate(Bytes key, @Nullable Bytes value) {
        return value == null ? null : new Candidate(source.codec(), key, value);
    }

    private @Nullable Object valueOf(@Nullable Candidate entry) {
        return includeValue && entry != null ? entry.getValue() : null;
    }

    /** @throws IllegalArgumentException if the listener could never hear anything */
    public static int kindsOf(MapListener listener) {
        int kinds = 0;
        for (EntryEventType type : EntryEventType.values()) {
            kinds |= interfaceFor(type).isInstance(listener) ? Interest.kindOf(type) : 0;
        }
        if (kinds == 0) {
            throw new IllegalArgumentException(listener.getClass().getName()
                    + " implements none of MapListener's sub-interfaces, such as EntryAddedListener");
        }
        return kinds;
    }

    /** Calls the listener's method for the event, if it has one. */
    @SuppressWarnings("unchecked") // The map's types are the user's word.
    public static <K, V> void tell(MapListener listener, EntryEvent<K, V> event) {
        if (interfaceFor(event.getEventType()).isInstance(listener)) {
            switch (event.getEventType()) {
                case ADDED -> ((EntryAddedListener<K, V>) listener).entryAdded(event);
                case UPDATED -> ((EntryUpdatedListener<K, V>) listener).entryUpdated(event);
                case REMOVED -> ((EntryRemovedListener<K, V>) listener).entryRemoved(event);
                case EVICTED -> ((EntryEvictedListener<K, V>) listener).entryEvicted(event);
                case EXPIRED -> ((EntryExpiredListener<K, V>) listener).entryExpired(event);
                case LOADED -> ((EntryLoadedListener<K, V>) listener).entryLoaded(event);
                case MERGED -> ((EntryMergedListener<K, V>) listener).entryMerged(event);
                case CLEAR_ALL, EVICT_ALL -> throw new IllegalArgumentException(event + " is about no one entry");
            }
        }
    }

    private static void tell(MapListener listener, MapEvent event) {
        if (event.getEventType() == EntryEventType.CLEAR_ALL) {
            ((MapClearedListener) listener).mapCleared(event);
        } else {
            ((MapEvictedListener) listener).mapEvicted(event);
        }
    }

    private static Class<?> interfaceFor(EntryEventType type) {
        return switch (type) {
            case ADDED -> EntryAddedListener.class;
            case UPDATED -> EntryUpdatedListener.class;
            case REMOVED -> EntryRemovedListener.class;
            case EVICTED -> EntryEvictedListener.class;
            case EXPIRED -> EntryExpiredListener.class;
            case LOADED -> EntryLoadedListener.class;
            case MERGED -> EntryMergedListener.class;
            case CLEAR_ALL -> MapClearedListener.class;
            case EVICT_ALL -> MapEvictedListener.class;
        };
    }
}
