package io.mapgrid.jcache.internal.cache;

/** What all the {@code unwrap} methods do. */
final class Unwrapping {

    private Unwrapping() {}

    static <T> T as(Class<T> type, Object object) {
        if (!type.isInstance(object)) {
            throw new IllegalArgumentException(
                    "Cannot unwrap a " + object.getClass().getName() + " to " + type.getName());
        }
        return type.cast(object);
    }
}
