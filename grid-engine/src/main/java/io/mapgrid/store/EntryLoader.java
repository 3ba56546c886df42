package io.mapgrid.store;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A loader whose entries bring their own time of expiry. One that has already expired counts as absent. */
public interface EntryLoader<K, V> extends MapLoader<K, EntryLoader.MetadataAwareValue<V>> {

    /** A value and the moment at which it expires. */
    final class MetadataAwareValue<V> {

        /** The expiration time of a value that has none of its own. */
        public static final long NO_TIME_SET = Long.MAX_VALUE;

        private final V value;
        private final long expirationTime;

        /** A value with no expiration time of its own, to which the map's settings apply. */
        public MetadataAwareValue(V value) {
            this(value, NO_TIME_SET);
        }

        /** A value that expires at the given number of milliseconds since the epoch. */
        public MetadataAwareValue(V value, long expirationTime) {
            this.value = Objects.requireNonNull(value, "value");
            this.expirationTime = expirationTime;
        }

        /** The value itself. */
        public V getValue() {
            return value;
        }

        /** Milliseconds since the epoch, or {@link #NO_TIME_SET}. */
        public long getExpirationTime() {
            return expirationTime;
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof MetadataAwareValue<?> that
                    && expirationTime == that.expirationTime
                    && value.equals(that.value);
        }

        @Override
        public int hashCode() {
            return 31 * value.hashCode() + Long.hashCode(expirationTime);
        }

        @Override
        public String toString() {
            return expirationTime == NO_TIME_SET ? value.toString() : value + " until " + expirationTime;
        }
    }
}
