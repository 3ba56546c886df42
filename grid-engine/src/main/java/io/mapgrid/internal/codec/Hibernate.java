package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import java.util.Objects;

/** Hibernate's lazy collections and proxies, known by name so that the engine needs no Hibernate. */
final class Hibernate {

    private static final String COLLECTION = "org.hibernate.collection.spi.PersistentCollection";
    private static final String PROXY = "org.hibernate.proxy.HibernateProxy";

    private enum Kind {
        COLLECTION,
        PROXY,
        NEITHER
    }

    private static final ClassCache<Kind> KINDS = new ClassCache<>(type -> {
        if (Reflect.supertype(type, COLLECTION) != null) {
            return Kind.COLLECTION;
        }
        return Reflect.supertype(type, PROXY) != null ? Kind.PROXY : Kind.NEITHER;
    });

    private Hibernate() {}

    static boolean isCollection(Class<?> type) {
        return KINDS.get(type) == Kind.COLLECTION;
    }

    static boolean isProxy(Class<?> type) {
        return KINDS.get(type) == Kind.PROXY;
    }

    /** Whether using this collection or proxy needs no query. Asking runs none. */
    static boolean isLoaded(Object lazy) {
        return isCollection(lazy.getClass())
                ? (Boolean) call(lazy, COLLECTION, "wasInitialized")
                : !(Boolean) askInitializer(lazy, "isUninitialized");
    }

    static Object targetOf(Object proxy) {
        return askInitializer(proxy, "getImplementation");
    }

    static String notLoaded(Object lazy, String where) {
        String what = isCollection(lazy.getClass())
                ? "collection"
                : "reference to " + lazy.getClass().getSuperclass().getName();
        return "The lazy " + what + where
                + " is not loaded. Fetch it before the object goes into the grid, or store a view without it";
    }

    private static Object askInitializer(Object proxy, String method) {
        return call(call(proxy, PROXY, "getHibernateLazyInitializer"), "org.hibernate.proxy.LazyInitializer", method);
    }

    private static Object call(Object target, String declaringType, String method) {
        try {
            return Objects.requireNonNull(Reflect.supertype(target.getClass(), declaringType))
                    .getMethod(method)
                    .invoke(target);
        } catch (ReflectiveOperationException e) {
            throw new GridSerializationException("Cannot call " + declaringType + "." + method, e);
        }
    }
}
