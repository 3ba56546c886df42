package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import io.mapgrid.internal.codec.ForyPool.Mode;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Values and functions that have no direct form: inspected, then written by Fory. */
final class ObjectGraphs {

    private record Settings(List<String> packages, Limits limits) {}

    private static final Map<Settings, ObjectGraphs> SHARED = new ConcurrentHashMap<>();

    private final Inspection inspection;
    private final ForyPool values;
    private final ForyPool functions;
    private final ForyPool lenient;

    ObjectGraphs(AllowedTypes allowed, Limits limits) {
        inspection = new Inspection(allowed, limits);
        values = new ForyPool(allowed, limits, Mode.COMPILED);
        functions = new ForyPool(allowed, limits, Mode.INTERPRETED);
        lenient = new ForyPool(allowed, limits, Mode.LENIENT);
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
        ForyPool pool = function ? functions : values;
        boolean readable = inspection.check(value);
        Bytes bytes = pool.write(value);
        if (!readable || pool.mayExceedHeapBudget(bytes)) {
            pool.read(bytes);
        }
        return bytes;
    }

    Object read(Bytes bytes, boolean function) {
        try {
            ForyPool pool = function ? functions : values;
            Object value = pool.read(bytes);
            if (pool.versions().hasMetOthers()) {
                pool.versions().checkNothingSkipped(bytes, inspection.checkRead(value));
            }
            return value;
        } catch (GridSerializationException e) {
            if (e.getCause() instanceof ClassNotFoundException) {
                return readWithoutMissingClasses(bytes, e);
            }
            throw e;
        }
    }

    /** A class that was deleted together with the field that held it does no harm, if no placeholder is left over. */
    private Object readWithoutMissingClasses(Bytes bytes, GridSerializationException missing) {
        try {
            Object value = lenient.read(bytes);
            lenient.versions().checkNothingSkipped(bytes, inspection.checkRead(value));
            return value;
        } catch (RuntimeException e) {
            throw missing;
        }
    }
}
