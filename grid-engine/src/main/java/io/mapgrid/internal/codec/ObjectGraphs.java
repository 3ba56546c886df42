package io.mapgrid.internal.codec;

import io.mapgrid.GridSerializationException;
import io.mapgrid.internal.codec.ForyPool.Mode;
import io.mapgrid.internal.codec.Inspection.Proof;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Values and functions that have no direct form: inspected, then written by Fory in the first {@link Format} that holds
 * them. The first value of each class is read back and compared, so that it is the writer who gets an error.
 */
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

    /**
     * Functions are inspected apart from values, since Fory reads them by other means and so needs its own proof.
     *
     * @param strict readers of their own, since a description that a reader has once accepted is not looked at again
     */
    private record Setup(Inspection values, Inspection functions, Pools ordinary, Pools strict) {
        Inspection inspection(boolean function) {
            return function ? functions : values;
        }

        static Setup of(AllowedTypes allowed, Limits limits) {
            return new Setup(
                    new Inspection(allowed, limits),
                    new Inspection(allowed, limits),
                    new Pools(allowed, limits, false),
                    new Pools(allowed, limits, true));
        }
    }

    private static final Map<Settings, ObjectGraphs> SHARED = new ConcurrentHashMap<>();

    private final AllowedTypes allowed;
    private final Limits limits;
    private final Setup basic;
    private final Setup extended;

    ObjectGraphs(AllowedTypes allowed, Limits limits) {
        this.allowed = allowed.extended();
        this.limits = limits;
        basic = Setup.of(allowed, limits);
        extended = Setup.of(allowed.extended(), limits);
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
        Inspection.Result result = null;
        try {
            result = basic.inspection(function).check(value);
            if (result != null) {
                return write(basic, value, function, result);
            }
        } catch (GridSerializationException e) {
            // The other format may hold it, and says what is wrong if it does not.
            if (result != null && Limits.refused(e)) {
                throw e;
            } else if (result != null) {
                basic.inspection(function).refuseForDeclaredTypes(result, allowed);
            }
        }
        return writeExtended(value, function);
    }

    private Bytes writeExtended(Object value, boolean function) {
        Inspection.Result result = extended.inspection(function).check(value);
        GridSerializationException failure = null;
        try {
            if (result != null) {
                return write(extended, value, function, result);
            }
        } catch (GridSerializationException e) {
            if (Limits.refused(e)) {
                throw e;
            }
            failure = e;
        }
        GridSerializationException refusal = Refusal.of(value, "", allowed, limits);
        if (refusal == null && failure == null) {
            throw new GridSerializationException(
                    "Cannot write a " + value.getClass().getName() + ": it changed while it was being written");
        }
        throw refusal != null ? refusal : Objects.requireNonNull(failure);
    }

    private Bytes write(Setup setup, Object value, boolean function, Inspection.Result result) {
        ForyPool pool = setup.ordinary().of(function);

        Bytes bytes = pool.write(value);
        if (result.proof() != Proof.NONE || pool.mayExceedHeapBudget(bytes)) {
            Object copy = readBack(pool, bytes, value, result);
            String difference = result.proof() != Proof.COMPARE
                    ? null
                    : Outline.difference(value, copy, () -> pool.read(pool.write(value)), result.cyclic(), allowed);
            if (difference != null) {
                throw wouldNotReadBack(value, difference, result.cyclic(), null);
            }
            Inspection.proved(result);
        }
        return bytes;
    }

    private Object readBack(ForyPool pool, Bytes bytes, Object value, Inspection.Result result) {
        try {
            return pool.read(bytes);
        } catch (GridSerializationException e) {
            if (e.getCause() == null) {
                throw e;
            }
            Throwable root = e;
            for (int i = 0; i < 64 && root.getCause() != null; i++) {
                root = root.getCause();
            }

            throw wouldNotReadBack(value, root.toString(), result.cyclic(), e.getCause());
        }
    }

    private static GridSerializationException wouldNotReadBack(
            Object value, String why, boolean cyclic, @Nullable Throwable cause) {
        String message = "Cannot write a " + value.getClass().getName() + ", since it would not read back as it is: "
                + why + ". "
                + (cyclic
                        ? "It has a cycle, which can pass only through plain classes, arrays and the JDK's mutable"
                                + " collections. Use those, or make the field that leads back transient, or give"
                        : "Give")
                + " the class a Serializer";
        return cause == null ? new GridSerializationException(message) : new GridSerializationException(message, cause);
    }

    Object read(Bytes bytes, Format format, boolean function, boolean whole, @Nullable HeldReader held) {
        Setup setup = format == Format.BASIC ? basic : extended;
        Pools pools = whole ? setup.strict() : setup.ordinary();
        try {
            ForyPool pool = pools.of(function);
            Object value = pool.read(bytes, held);
            if (pool.versions().hasMetOthers()) {
                pool.versions().checkNothingSkipped(bytes, setup.values().checkRead(value));
            }
            return value;
        } catch (GridSerializationException e) {
            if (e.getCause() instanceof ClassNotFoundException) {
                return readWithoutMissingClasses(setup, pools.lenient(), bytes, e);
            }
            throw e;
        }
    }

    /** A class that was deleted together with the field that held it does no harm, if no placeholder is left over. */
    private static Object readWithoutMissingClasses(
            Setup setup, ForyPool lenient, Bytes bytes, GridSerializationException missing) {
        try {
            Object value = lenient.read(bytes);
            lenient.versions().checkNothingSkipped(bytes, setup.values().checkRead(value));
            return value;
        } catch (RuntimeException e) {
            throw missing;
        }
    }
}
