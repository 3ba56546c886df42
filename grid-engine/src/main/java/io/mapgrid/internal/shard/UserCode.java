package io.mapgrid.internal.shard;

import io.mapgrid.GridException;
import io.mapgrid.internal.codec.Bytes;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Knows which keys the users' code on this thread is running for, so that a call that would wait for itself is refused. */
public final class UserCode {

    private record Scope(ShardedMap map, List<Bytes> keys) {}

    private static final ThreadLocal<@Nullable Scope> SCOPE = new ThreadLocal<>();

    /** How many functions of {@code compute} and its kin this thread is inside. */
    private static final ThreadLocal<int[]> FUNCTIONS = ThreadLocal.withInitial(() -> new int[1]);

    private UserCode() {}

    public static <T> T asFunction(Supplier<T> function) {
        int[] depth = FUNCTIONS.get();
        depth[0]++;
        try {
            return function.get();
        } finally {
            depth[0]--;
        }
    }

    /** Whether others wait for the users' code on this thread, so that a wait of its own could close a circle. */
    public static boolean holdsKeys() {
        return isRunning() || FUNCTIONS.get()[0] > 0;
    }

    public static <T> T call(ShardedMap map, List<Bytes> keys, Callable<T> code) throws Exception {
        SCOPE.set(new Scope(map, keys));
        try {
            return code.call();
        } finally {
            SCOPE.remove();
        }
    }

    public static void run(ShardedMap map, List<Bytes> keys, Runnable code) {
        SCOPE.set(new Scope(map, keys));
        try {
            code.run();
        } finally {
            SCOPE.remove();
        }
    }

    public static boolean isRunning() {
        return SCOPE.get() != null;
    }

    public static void refuseCallOn(ShardedMap map, Bytes key) {
        Scope scope = SCOPE.get();
        if (scope != null && scope.map() == map && scope.keys().contains(key)) {
            throw new GridException("An entry processor, interceptor or store of map '" + map
                    + "' cannot call that map for the key it is running for: the call would wait for itself");
        }
    }

    public static void refuse(ShardedMap map, String method) {
        Scope scope = SCOPE.get();
        if (scope != null && scope.map() == map) {
            throw new GridException("An entry processor, interceptor or store of map '" + map + "' cannot call "
                    + method + " on that map: the call would wait for itself");
        }
    }
}
