package io.mapgrid.internal.map;

import io.mapgrid.MapInterceptor;
import io.mapgrid.event.EntryEventType;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.partition.Futures;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A map's interceptors. They are in the registry, so every member has them, in the order in which they were added. */
final class Interceptors implements ChangeObserver {

    static final String KIND = "interceptor";

    private static final Logger log = LoggerFactory.getLogger(Interceptors.class);

    /** Decoded when first needed, since that runs the application's code. */
    private final class Chain {
        final List<Bytes> encoded;
        volatile @Nullable List<MapInterceptor> decoded;

        Chain(Collection<Bytes> encoded) {
            this.encoded = List.copyOf(encoded);
        }

        List<MapInterceptor> get() {
            List<MapInterceptor> known = decoded;
            if (known == null) {
                known = encoded.stream()
                        .map(bytes -> map.codec().<MapInterceptor>decodeFunction(bytes))
                        .toList();
                decoded = known;
            }
            return known;
        }
    }

    private final MapContext map;
    private volatile Chain chain = new Chain(List.of());

    Interceptors(MapContext map) {
        this.map = map;
    }

    /** Equal interceptors get the same id, so that each member may add its own at start-up. */
    String add(MapInterceptor interceptor) {
        String id = interceptor.getClass().getName() + '@' + Integer.toHexString(interceptor.hashCode());
        Bytes encoded = map.codec().encodeFunction(interceptor);
        if (map.node().registry().get(map.definition(KIND, id)) == null) {
            Futures.join(map.node().registry().publish(map.definition(KIND, id), encoded));
        }
        return id;
    }

    boolean remove(String id) {
        boolean known = map.node().registry().get(map.definition(KIND, id)) != null;
        if (known) {
            Futures.join(map.node().registry().publish(map.definition(KIND, id), null));
        }
        return known;
    }

    void registered() {
        chain = new Chain(
                map.node().registry().withPrefix(map.definition(KIND, "")).values());
        if (isEmpty()) {
            map.removeObserver(this);
        } else {
            map.addObserver(this);
        }
    }

    boolean isEmpty() {
        return chain.encoded.isEmpty();
    }

    /** On the caller: the value that a read returns. */
    @SuppressWarnings("unchecked") // The map's types are the user's word.
    <V> @Nullable V afterRead(@Nullable V value) {
        if (isEmpty()) {
            return value;
        }
        List<MapInterceptor> interceptors = chain.get();
        Object result = through(interceptors, value, MapInterceptor::interceptGet);
        interceptors.forEach(interceptor -> interceptor.afterGet(result));
        return (V) result;
    }

    /** On a worker of the owner: the value to write or, for a removal, the one to report as removed. */
    @Nullable
    Bytes beforeWrite(@Nullable Bytes old, @Nullable Bytes value) {
        if (isEmpty()) {
            return value;
        }
        Object before = map.calls().decode(old);
        Object result = value == null
                ? through(chain.get(), before, MapInterceptor::interceptRemove)
                : through(
                        chain.get(),
                        map.calls().decode(value),
                        (interceptor, next) -> interceptor.interceptPut(before, Objects.requireNonNull(next)));
        return result == null ? null : map.codec().encodeValue(result);
    }

    private static @Nullable Object through(
            List<MapInterceptor> interceptors,
            @Nullable Object value,
            BiFunction<MapInterceptor, @Nullable Object, @Nullable Object> step) {
        Object current = value;
        for (MapInterceptor interceptor : interceptors) {
            Object replaced = step.apply(interceptor, current);
            current = replaced != null ? replaced : current;
        }
        return current;
    }

    @Override
    public void observe(ObservedChange change) {
        EntryEventType type = change.type();
        if (type == EntryEventType.ADDED || type == EntryEventType.UPDATED || type == EntryEventType.REMOVED) {
            Chain current = chain;
            map.member().completions().execute(() -> afterWrite(current, change));
        }
    }

    private void afterWrite(Chain current, ObservedChange change) {
        try {
            for (MapInterceptor interceptor : current.get()) {
                if (change.value() != null) {
                    interceptor.afterPut(map.codec().decodeValue(change.value()));
                } else {
                    interceptor.afterRemove(map.calls().decode(change.oldValue()));
                }
            }
        } catch (RuntimeException e) {
            log.warn("An interceptor of map '{}' failed after a write", map, e);
        }
    }
}
