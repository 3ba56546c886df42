package io.mapgrid.internal.codec;

import io.mapgrid.GridException;
import java.lang.reflect.Field;
import org.apache.fory.Fory;

/** Fory reaches into the JDK through {@code sun.misc.Unsafe}, which a JVM may deny, unless a package is opened to it. */
final class UnsafeAccess {

    private static final int FIRST_RELEASE_THAT_CAN_DENY = 23;
    private static final int FIRST_RELEASE_THAT_FORY_CAN_DO_WITHOUT = 25;

    private UnsafeAccess() {}

    /** Throws, naming the flag that mends it, if no object could be read or written in this JVM. */
    static void check() {
        int release = Runtime.version().feature();
        boolean opens = release >= FIRST_RELEASE_THAT_FORY_CAN_DO_WITHOUT;
        if (release < FIRST_RELEASE_THAT_CAN_DENY
                || (opens && Object.class.getModule().isOpen("java.lang.invoke", Fory.class.getModule()))
                || !isDenied()) {
            return;
        }
        throw new GridException("This JVM denies the memory access of sun.misc.Unsafe, so no object can be serialized."
                + " Start it with "
                + (opens
                        ? "--add-opens=java.base/java.lang.invoke=ALL-UNNAMED"
                        : "--sun-misc-unsafe-memory-access=allow"));
    }

    private static boolean isDenied() {
        try {
            Field instance = Class.forName("sun.misc.Unsafe").getDeclaredField("theUnsafe");
            instance.setAccessible(true);
            Reflect.call(instance.get(null), "arrayBaseOffset", byte[].class);
            return false;
        } catch (ReflectiveOperationException | RuntimeException e) {
            return e.getCause() instanceof UnsupportedOperationException;
        }
    }
}
