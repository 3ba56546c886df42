package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import io.mapgrid.internal.codec.ForyPool.Mode;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Values and functions that have no direct form: inspected, then written by Fory. */
final class ObjectGraphs {

    private record Settings(List<String> packages, Limits limits) {}

    private record Pools(ForyPool values, ForyPool functions, ForyPool lenient) {
        Pools(AllowedTypes allowed, Limits limits, boolean whole) {
            this(
                    new ForyPool(allowed, limits, Mode.COMPILED, whole),
                    new ForyPool(allowed, limits, Mode.INTERPRETED, whole),
                    new ForyPool(allowed, limits, Mode.LENIENT, whole));
        }

        ForyPool of(boolean function) {
            return function ? functions : values;
        }
    }

    private static final Map<Settings, ObjectGraphs> SHARED = new ConcurrentHashMap<>();

    private final Inspection inspection;
    private final Pools ordinary;

    /** Readers of their own, since a description that a reader has once accepted is not looked at again. */
    private final Pools strict;

    ObjectGraphs(AllowedTypes allowed, Limits limits) {
        inspection = new Inspection(allowed, limits);
        ordinary = new Pools(allowed, limits, false);
        strict = new Pools(allowed, limits, true);
    }

    /**
     * One for all members that have these settings, no serializers and the engine's own class loader. Sharing with any
     * other loader would keep it alive after a restart of the application.
     */
    static ObjectGraphs shared(List<String> packages, Limits limits) {
        return SHARED.computeIfAbsent(
                new Settings(packages, limits),
                settings -> new ObjectGraphs(
                        new AllowedTypes(packages, List.of(), ObjectGraphs.class.getClassLoader()), limits));
    }

    Bytes write(Object value, boolean function) {
        ForyPool pool = ordinary.of(function);
        boolean readable = inspection.check(value);
        Bytes bytes = pool.write(value);
        if (!readable || pool.mayExceedHeapBudget(bytes)) {
            pool.read(bytes);
        }
        return bytes;
    }

    Object read(Bytes bytes, boolean function, boolean whole) {
        Pools pools = whole ? strict : ordinary;
        try {
            ForyPool pool = pools.of(function);
            Object value = pool.read(bytes);
            if (pool.versions().hasMetOthers()) {
                pool.versions().checkNothingSkipped(bytes, inspection.checkRead(value));
            }
            return value;
        } catch (GridSerializationException e) {
            if (e.getCause() instanceof ClassNotFoundException) {
                return readWithoutMissingClasses(pools.lenient(), bytes, e);
            }
            throw e;
        }
    }

    /** A class that was deleted together with the field that held it does no harm, if no placeholder is left over. */
    private Object readWithoutMissingClasses(ForyPool lenient, Bytes bytes, GridSerializationException missing) {
        try {
            Object value = lenient.read(bytes);
            lenient.versions().checkNothingSkipped(bytes, inspection.checkRead(value));
            return value;
        } catch (RuntimeException e) {
            throw missing;
        }
    }
}
