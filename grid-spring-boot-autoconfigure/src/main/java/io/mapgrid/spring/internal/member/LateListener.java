package io.mapgrid.spring.internal.member;

import io.mapgrid.config.EntryListenerConfig;
import io.mapgrid.config.GridConfig;
import io.mapgrid.event.EntryAddedListener;
import io.mapgrid.event.EntryEvent;
import io.mapgrid.event.EntryEvictedListener;
import io.mapgrid.event.EntryExpiredListener;
import io.mapgrid.event.EntryListener;
import io.mapgrid.event.EntryLoadedListener;
import io.mapgrid.event.EntryMergedListener;
import io.mapgrid.event.EntryRemovedListener;
import io.mapgrid.event.EntryUpdatedListener;
import io.mapgrid.event.MapClearedListener;
import io.mapgrid.event.MapEvent;
import io.mapgrid.event.MapEvictedListener;
import io.mapgrid.event.MapListener;
import io.mapgrid.spring.internal.properties.MapProperties;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Stands in for a listener that a property names. That one is made only after the member, since it may need the member's
 * bean. Events that come earlier wait in the listener's queue.
 */
@SuppressWarnings("unchecked") // The map's types are the user's word.
final class LateListener
        implements EntryListener<Object, Object>,
                EntryLoadedListener<Object, Object>,
                EntryMergedListener<Object, Object> {

    private final String setting;
    private final Supplier<Object> source;
    private final BeanCreationBarrier startUp;
    private volatile @Nullable Object target;

    private LateListener(String setting, Supplier<Object> source, BeanCreationBarrier startUp) {
        this.setting = setting;
        this.source = source;
        this.startUp = startUp;
    }

    /** Checks the name, and creates no bean. */
    static LateListener of(String key, MapProperties.EntryListener from, Beans beans, BeanCreationBarrier startUp) {
        String bean = from.bean();
        String className = from.className();
        if (bean != null && className == null) {
            String setting = key + ".bean";
            beans.requireBean(setting, bean, MapListener.class);
            return new LateListener(setting, () -> beans.bean(setting, bean, MapListener.class), startUp);
        }
        if (className != null && bean == null) {
            String setting = key + ".class-name";
            Class<?> type = beans.type(setting, className, MapListener.class);
            return new LateListener(setting, () -> beans.instance(type), startUp);
        }
        throw Beans.refusal(key, "needs either bean or class-name");
    }

    /** Makes each listener that no event has needed yet, so that one which cannot be made stops start-up. */
    static void verify(GridConfig config) {
        for (String name : config.declaredMaps()) {
            for (EntryListenerConfig each : config.map(name).entryListeners()) {
                if (each.listener() instanceof LateListener late) {
                    late.target();
                }
            }
        }
    }

    /** Holds no lock while it makes a bean, as the context's own thread may be doing the same. */
    private Object target() {
        Object known = target;
        if (known != null) {
            return known;
        }
        startUp.awaitTurn();
        known = target;
        Object made = known != null ? known : source.get();
        if (Stream.of(LateListener.class.getInterfaces())
                .flatMap(kind -> kind == EntryListener.class ? Stream.of(kind.getInterfaces()) : Stream.of(kind))
                .noneMatch(kind -> kind.isInstance(made))) {
            throw Beans.refusal(
                    setting,
                    "names a listener that implements none of MapListener's sub-interfaces, such as EntryAddedListener.");
        }
        synchronized (this) {
            known = target;
            if (known == null) {
                known = made;
                target = made;
            }
            return known;
        }
    }

    @Override
    public void entryAdded(EntryEvent<Object, Object> event) {
        if (target() instanceof EntryAddedListener<?, ?> listener) {
            ((EntryAddedListener<Object, Object>) listener).entryAdded(event);
        }
    }

    @Override
    public void entryUpdated(EntryEvent<Object, Object> event) {
        if (target() instanceof EntryUpdatedListener<?, ?> listener) {
            ((EntryUpdatedListener<Object, Object>) listener).entryUpdated(event);
        }
    }

    @Override
    public void entryRemoved(EntryEvent<Object, Object> event) {
        if (target() instanceof EntryRemovedListener<?, ?> listener) {
            ((EntryRemovedListener<Object, Object>) listener).entryRemoved(event);
        }
    }

    @Override
    public void entryEvicted(EntryEvent<Object, Object> event) {
        if (target() instanceof EntryEvictedListener<?, ?> listener) {
            ((EntryEvictedListener<Object, Object>) listener).entryEvicted(event);
        }
    }

    @Override
    public void entryExpired(EntryEvent<Object, Object> event) {
        if (target() instanceof EntryExpiredListener<?, ?> listener) {
            ((EntryExpiredListener<Object, Object>) listener).entryExpired(event);
        }
    }

    @Override
    public void entryLoaded(EntryEvent<Object, Object> event) {
        if (target() instanceof EntryLoadedListener<?, ?> listener) {
            ((EntryLoadedListener<Object, Object>) listener).entryLoaded(event);
        }
    }

    @Override
    public void entryMerged(EntryEvent<Object, Object> event) {
        if (target() instanceof EntryMergedListener<?, ?> listener) {
            ((EntryMergedListener<Object, Object>) listener).entryMerged(event);
        }
    }

    @Override
    public void mapCleared(MapEvent event) {
        if (target() instanceof MapClearedListener listener) {
            listener.mapCleared(event);
        }
    }

    @Override
    public void mapEvicted(MapEvent event) {
        if (target() instanceof MapEvictedListener listener) {
            listener.mapEvicted(event);
        }
    }
}
