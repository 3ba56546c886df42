package io.mapgrid.internal.map;

import io.mapgrid.EntryProcessor;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Holds {@link Remover} under the name that it has on the wire. */
public final class MapFront {

    /** Removes the entry that it is run on. */
    public enum Remover implements EntryProcessor<Object, Object, Object> {
        INSTANCE;

        @Override
        @SuppressWarnings("NullAway") // Setting null is how a processor removes its entry.
        public @Nullable Object process(Map.Entry<Object, Object> entry) {
            entry.setValue(null);
            return null;
        }
    }

    private MapFront() {}
}
