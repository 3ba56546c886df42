package io.mapgrid.internal.storage;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.lang.ref.Cleaner;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A direct buffer that can be given back at once, without waiting for the collector and with no JVM flag: from an arena
 * where Java has them, and otherwise by running the buffer's cleaner. The collector frees one that is dropped.
 *
 * @param release frees the memory, after which nobody may touch the buffer
 */
record SystemMemory(ByteBuffer buffer, Runnable release) {

    private static final Logger log = LoggerFactory.getLogger(SystemMemory.class);
    private static final boolean HAS_ARENAS = Runtime.version().feature() >= 22;

    static SystemMemory allocate(int size) {
        if (HAS_ARENAS) {
            return Arenas.allocate(size);
        }
        ByteBuffer buffer = ByteBuffer.allocateDirect(size).order(ByteOrder.nativeOrder());
        return new SystemMemory(buffer, () -> clean(buffer));
    }

    /** The most that may be taken. Direct buffers have a limit, and sockets and files need their share of it. */
    static long limit() {
        return HAS_ARENAS ? Long.MAX_VALUE : directBufferLimit() / 4 * 3;
    }

    private static long directBufferLimit() {
        long set = 0;
        try {
            HotSpotDiagnosticMXBean options = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
            set = Long.parseLong(options.getVMOption("MaxDirectMemorySize").getValue());
        } catch (RuntimeException | LinkageError e) {
            log.debug("This JVM does not tell its limit for direct buffers; assuming the default", e);
        }
        return set > 0 ? set : Runtime.getRuntime().maxMemory();
    }

    private static void clean(ByteBuffer buffer) {
        try {
            Class<?> unsafe = Class.forName("sun.misc.Unsafe");
            Field instance = unsafe.getDeclaredField("theUnsafe");
            instance.setAccessible(true);
            unsafe.getMethod("invokeCleaner", ByteBuffer.class).invoke(instance.get(null), buffer);
        } catch (ReflectiveOperationException | RuntimeException e) {
            log.debug("Leaving a direct buffer to the collector", e);
        }
    }

    /** Reaches {@code java.lang.foreign} by reflection, since the engine is compiled for Java 17. */
    private static final class Arenas {
        private static final Cleaner CLEANER = Cleaner.create();

        static SystemMemory allocate(int size) {
            try {
                Class<?> arenas = Class.forName("java.lang.foreign.Arena");
                Class<?> segments = Class.forName("java.lang.foreign.MemorySegment");
                AutoCloseable arena =
                        (AutoCloseable) arenas.getMethod("ofShared").invoke(null);
                Object segment =
                        arenas.getMethod("allocate", long.class, long.class).invoke(arena, (long) size, 64L);
                ByteBuffer buffer =
                        (ByteBuffer) segments.getMethod("asByteBuffer").invoke(segment);
                Cleaner.Cleanable cleanable = CLEANER.register(buffer, () -> close(arena));
                return new SystemMemory(buffer.order(ByteOrder.nativeOrder()), cleanable::clean);
            } catch (ReflectiveOperationException e) {
                if (e instanceof InvocationTargetException && e.getCause() instanceof OutOfMemoryError exhausted) {
                    throw exhausted;
                }
                throw new IllegalStateException("Cannot allocate native memory", e);
            }
        }

        private static void close(AutoCloseable arena) {
            try {
                arena.close();
            } catch (Exception e) {
                log.warn("Cannot free a page of native memory", e);
            }
        }
    }
}
