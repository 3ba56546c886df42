package io.mapgrid.internal.codec;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A {@link ClassValue} that does not keep the engine's class loader alive. A ClassValue stores its value in the class,
 * so one of our objects stored in a class of the JDK, or of a servlet container, would outlive the application.
 */
public final class ClassCache<T> {

    private static final @Nullable ClassLoader OWN = ClassCache.class.getClassLoader();

    private final Function<Class<?>, T> compute;
    private final Map<Class<?>, T> ofParentLoaders = new ConcurrentHashMap<>();
    private final ClassValue<T> ofOthers = new ClassValue<>() {
        @Override
        protected T computeValue(Class<?> type) {
            return compute.apply(type);
        }
    };

    public ClassCache(Function<Class<?>, T> compute) {
        this.compute = compute;
    }

    public T get(Class<?> type) {
        if (!outlivesEngine(type)) {
            return ofOthers.get(type);
        }
        T known = ofParentLoaders.get(type);
        if (known == null) {
            known = compute.apply(type);
            ofParentLoaders.put(type, known);
        }
        return known;
    }

    /** Whether the class belongs to a parent of the engine's loader. */
    static boolean outlivesEngine(Class<?> type) {
        ClassLoader loader = type.getClassLoader();
        if (loader == OWN || loader == null) {
            return loader != OWN;
        }
        for (ClassLoader parent = OWN; parent != null; parent = parent.getParent()) {
            if (parent == loader) {
                return true;
            }
        }
        return false;
    }
}
